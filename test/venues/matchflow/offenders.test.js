const assert = require('node:assert/strict');
const { LIMITS } = require('../../../dist/model/limits');
const { ADDRESSES } = require('../../../dist/venues/matchflow/simulator');
const { Suspects } = require('../../../dist/venues/matchflow/suspects');
const { injectClock } = require('../../support/clock');
const { until } = require('../../support/wait');
const { cleanUp, holding, script, simulate, subscribe } = require('./support');

const [account] = ADDRESSES;
const STRANGER = `0x1${'0'.repeat(39)}`;
const withoutRest = ({ url }) => ({ url, restUrl: '' });
const trades = (symbols) => ({ trades: { channel: 'trades', symbols: symbols.join(' ') } });
const refused = (flow, name) => flow.inState(name, 'refused').map(({ symbol }) => symbol);
const names = (count) => Array.from({ length: count }, (_, index) => `P${index}`);

describe('a request that makes MatchFlow drop the socket', () => {
  let clock;
  beforeEach(() => (clock = injectClock()));
  afterEach(async () => {
    await cleanUp();
    clock.restore();
  });

  /** Hurries through backoff and trials, slowly enough for loopback to keep ahead of the clock. */
  const soon = (probe) => until(async () => (await clock.advance(25), probe()), probe.toString());
  const asking = (server) => {
    const topics = server.requests.filter((request) => request.sub).map(({ topic }) => topic.split('.')[1]);
    return (symbol) => topics.filter((topic) => topic === symbol).length;
  };

  it('is never sent when REST can tell', async () => {
    const simulator = await simulate();
    const flow = await subscribe(simulator, {
      ...trades(['BTCUSDT', 'ETH-USDT']),
      orders: { channel: 'orders', account: STRANGER },
    });
    assert.match((await flow.reaches('trades', 'refused')).reason, /"BTCUSDT"\. Did you mean "BTC-USDT"\?/);
    assert.match((await flow.reaches('orders', 'refused')).reason, new RegExp(`no user with the address ${STRANGER}`));
    await holding(simulator, 1);
    assert.equal(simulator.connections().total, 1);
  });

  it('is found among hundreds of topics with two lost sockets, and set aside on every channel', async () => {
    const simulator = await simulate({ moreInstruments: 300 });
    const symbols = simulator.symbols.toSpliced(170, 0, 'BTC-USTD').join(' ');
    const flow = await subscribe(withoutRest(simulator), {
      ticker: { channel: 'ticker', symbols },
      book: { channel: 'book', symbols: 'BTC-USTD BTC-USDT' },
    });
    await flow.error(/no product "BTC-USTD"/);
    await holding(simulator, 2 * 303 + 1);
    await flow.reaches('book', 'refused');
    assert.deepEqual([refused(flow, 'ticker'), refused(flow, 'book')], [['BTC-USTD'], ['BTC-USTD']]);
    assert.equal(simulator.connections().total, 3);

    simulator.cut();
    await soon(() => simulator.connections().total === 4 && simulator.subscriptions().length === 607);
  });

  it('is found among so many products that they have to share a ping', async () => {
    const server = await script({ onRequest: ({ topic }, socket) => topic.includes('.P301.') && socket.close(1002) });
    const flow = await subscribe(server, trades(names(600)));
    await soon(() => refused(flow, 'trades').length > 0);
    assert.deepEqual(refused(flow, 'trades'), ['P301']);
  });

  it('is found when it joins a running socket, and costs nothing when it is asked for again', async () => {
    const simulator = await simulate();
    const flow = await subscribe(withoutRest(simulator), {
      book: { channel: 'book', symbols: 'BTC-USDT' },
      ...trades(['ETH-USDT']),
    });
    await holding(simulator, 2);
    flow.send('book-node', { action: 'subscribe', symbols: 'eth-usdt' });
    await soon(() => refused(flow, 'book').length === 1 && simulator.subscriptions().length === 2);
    flow.send('trades-node', { action: 'subscribe', symbols: 'eth-usdt' });
    assert.match((await flow.reaches('trades', 'refused')).reason, /no product "eth-usdt".*letter case/);
    assert.equal(simulator.connections().total, 3);
  });

  it('is found when there are several, and when it is a raw topic of a good product', async () => {
    const simulator = await simulate();
    const flow = await subscribe(withoutRest(simulator), {
      ...trades(['NO-1', 'BTC-USDT', 'NO-2']),
      raw: { channel: 'raw', symbols: 'market.BTC-USDT.depth.step9 market.BTC-USDT.bbo' },
    });
    await soon(() => refused(flow, 'trades').length === 2 && refused(flow, 'raw').length === 1);
    await soon(() => simulator.subscriptions().length === 2);
    assert.deepEqual(refused(flow, 'trades'), ['NO-1', 'NO-2']);
    assert.match(flow.inState('raw', 'refused')[0].reason, /no topic "market.BTC-USDT.depth.step9"/);
  });

  it('is blamed on the address or on the product, whichever is wrong, and spares the market socket', async () => {
    const simulator = await simulate();
    const flow = await subscribe(withoutRest(simulator), {
      book: { channel: 'book', symbols: 'BTC-USDT' },
      stranger: { channel: 'orders', account: STRANGER, symbols: 'BTC-USDT ETH-USDT' },
      typo: { channel: 'orders', account, symbols: 'BTC-USTD BTC-USDT' },
    });
    await soon(() => refused(flow, 'stranger').length === 2 && simulator.subscriptions().length === 2);
    for (const { reason } of flow.inState('stranger', 'refused'))
      assert.match(reason, new RegExp(`address ${STRANGER}`));
    assert.deepEqual(refused(flow, 'typo'), ['BTC-USTD']);
    assert.deepEqual(flow.inState('book', 'down'), []);
  });

  it('is found although a proxy answers the pings before the server has objected', async () => {
    const onRequest = ({ topic }, socket) => topic.includes('.P11.') && setTimeout(() => socket.close(1002), 100);
    const server = await script({ onRequest });
    const flow = await subscribe(server, trades(names(16)));
    await soon(() => refused(flow, 'trades').length > 0);
    server.requests.length = 0;
    await soon(() => server.requests.length === 15);
    assert.deepEqual(refused(flow, 'trades'), ['P11']);
    assert.equal(asking(server)('P11'), 0);
  });

  it('is found although a reset destroys the pongs and the close code of a busy socket', async () => {
    const server = await script({
      autoPong: false,
      onConnection(socket) {
        socket.on('ping', (payload) => setImmediate(() => socket.pong(payload, false, () => undefined)));
      },
      onRequest({ topic }, socket) {
        if (!topic.includes('.P5.')) return;
        // The reset comes when a further frame is already under way.
        const reset = () => socket.terminate();
        socket.once('message', reset).once('ping', reset);
        setImmediate(() => socket.close(1002));
      },
    });
    const flow = await subscribe(server, trades(names(8)));
    await soon(() => refused(flow, 'trades').length > 0);
    assert.deepEqual(refused(flow, 'trades'), ['P5']);
  });

  for (const [what, moves] of [
    ['a one-off 1002', ['reject']],
    ['cuts', ['cut', 'cut', 'cut']],
    ['a cut and then a 1002', ['cut', 'reject']],
    ['a 1002 and then a cut', ['reject', 'cut']],
    ['a restart', ['restart', 'restart']],
    ['1002s that come after its data', ['data', 'data', 'data']],
  ]) {
    it(`is not seen in a good topic because of ${what}`, async () => {
      const onRequest = ({ topic }, socket, number) => {
        const move = moves[number - 1];
        if (move === undefined || move === 'data')
          socket.send(JSON.stringify({ topic, data: { price: number, amount: 1 } }));
        if (move === 'cut') socket.terminate();
        else if (move) socket.close(move === 'restart' ? 1001 : 1002);
      };
      const flow = await subscribe(await script({ onRequest }), trades(['GOOD']));
      await soon(() => flow.last('trades')?.price === String(moves.length + 1));
      assert.deepEqual(refused(flow, 'trades'), []);
    });
  }

  it('is not seen in any topic when the server rejects every socket, asked or not', async () => {
    const server = await script({ onConnection: (socket, number) => number <= 3 && socket.close(1002) });
    const flow = await subscribe(server, trades(['GOOD']));
    await soon(() => flow.inState('trades', 'live').length > 0);
    assert.deepEqual([refused(flow, 'trades'), server.sockets.length], [[], 4]);
  });

  it('is not seen in a quiet topic of a server that sends no pongs', async () => {
    const server = await script({ autoPong: false });
    const flow = await subscribe(server, trades(['QUIET']));
    await until(() => server.requests.length === 1);
    await clock.advance(3000);
    await flow.reaches('trades', 'live');
  });

  it('is forgotten after five minutes, or when too many others have followed', async () => {
    const suspects = new Suspects();
    for (const key of names(2 * LIMITS.symbolsPerNode + 1)) suspects.mark(key, 'guilty');
    assert.deepEqual([suspects.standing('P0'), suspects.standing('P1')], [undefined, 'guilty']);
    await clock.advance(300_001, 300_001);
    assert.equal(suspects.standing('P1'), undefined);
  });
});
