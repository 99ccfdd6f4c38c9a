const assert = require('node:assert/strict');
const { once } = require('node:events');
const { WebSocket } = require('ws');
const { matchflow } = require('../../../dist/venues/matchflow');
const { ADDRESSES } = require('../../../dist/venues/matchflow/simulator');
const { decimal, stored, stripped } = require('../../../dist/venues/matchflow/simulator/spelling');
const { injectClock } = require('../../support/clock');
const { until } = require('../../support/wait');
const { cleanUp, holding, simulate } = require('./support');

const [address, other] = ADDRESSES;

async function connect(simulator, ...requests) {
  const socket = new WebSocket(simulator.url);
  const seen = { frames: [], pings: [], code: undefined };
  socket.on('message', (data) => seen.frames.push(data.toString()));
  socket.on('ping', (payload) => seen.pings.push(payload));
  socket.on('close', (code) => (seen.code = code));
  await once(socket, 'open');
  for (const request of requests) socket.send(typeof request === 'string' ? request : JSON.stringify(request));
  return Object.assign(seen, { flushed: () => (socket.ping(), once(socket, 'pong')) });
}

describe('the MatchFlow simulator', () => {
  let clock;
  afterEach(async () => {
    await cleanUp();
    clock?.restore();
    clock = undefined;
  });

  it('spells decimals as Java does', () => {
    const spelled = [stored(0, 2), stored(25, 2), stripped(100000, 2), stripped(1500, 10), decimal(965050, 2)];
    assert.deepEqual(
      spelled.map(({ text }) => text),
      ['0E-18', '0.250000000000000000', '1E+3', '1.5E-7', '9650.50'],
    );
  });

  it('acknowledges nothing, sends no first value, and then pushes bare numbers', async () => {
    const simulator = await simulate();
    const client = await connect(
      simulator,
      { topic: 'market.BTC-USDT.depth.step0', sub: true },
      { topic: 'order.*', sub: true, arguments: { address } },
    );
    await client.flushed();
    assert.deepEqual(client.frames, []);
    simulator.step(2);
    await client.flushed();
    assert.match(client.frames[0], /"Buy":\[\{"price":6\d{4}\.00,"amount":0\.\d{6},"count":\d\}/);
    assert.match(client.frames.at(-1), /^\{"topic":"order\.\*".*"filledAmount":0E-18/);
  });

  it('closes with 1002 on each kind of bad request', async () => {
    const simulator = await simulate();
    for (const request of [
      '{',
      'null',
      { pong: 1 },
      { topic: 'market.btc-usdt.bbo', sub: true },
      { topic: 'market.BTC-USDT.depth.step6', sub: false },
      { topic: 'order.*', sub: false },
      { topic: 'order.*', sub: true, arguments: { address: '0x1' } },
      { topic: 'accounts', sub: true, arguments: { address } },
      { topic: 'accounts.1', sub: true, arguments: { address, model: 1 } },
    ]) {
      const client = await connect(simulator, request);
      assert.equal(await until(() => client.code), 1002, JSON.stringify(request));
    }
  });

  it('silences every address on a topic when one of them leaves', async () => {
    const simulator = await simulate();
    const request = (who, sub) => ({ topic: 'trade.*', sub, arguments: { address: who } });
    const client = await connect(simulator, request(address, true), request(other, true), request(other, false));
    await client.flushed();
    assert.deepEqual(simulator.subscriptions(), []);
  });

  it('pings every 5 s, repeats an unchanged book, and closes a socket with no topic after 30 s', async () => {
    clock = injectClock();
    const simulator = await simulate({ interval: 600_000 });
    const idle = await connect(simulator);
    const busy = await connect(simulator, { topic: 'market.CFX-USDT.depth.step2', sub: true });
    await holding(simulator, 1);
    await clock.advance(20_000);
    await idle.flushed();
    await clock.advance(20_000);
    assert.equal(await until(() => idle.code), 1000);
    await busy.flushed();
    assert.ok(busy.pings.length >= 8 && busy.pings.every((payload) => payload.length === 8));
    assert.ok(busy.frames.length >= 40);
    assert.equal(new Set(busy.frames.map((frame) => frame.split('"data"')[1])).size, 1);
  });

  it('pages its products, and fails with HTTP 200', async () => {
    const simulator = await simulate({ moreInstruments: 20 });
    const get = async (path) => {
      const response = await fetch(simulator.restUrl + path);
      assert.equal(response.status, 200);
      return response.json();
    };
    const { total, items } = (await get('/products?offset=20&limit=20')).data;
    assert.deepEqual([total, items.length], [23, 3]);
    assert.deepEqual(simulator.symbols.slice(0, 3), matchflow.demo.symbols);
    assert.deepEqual(await get('/products?limit=21'), { success: false, message: 'limit is larger than 20', data: 2 });
    assert.deepEqual([(await get('/products/NO')).data, (await get('/users/0x1')).data], [200, 300]);
  });
});
