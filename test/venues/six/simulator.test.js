const assert = require('node:assert/strict');
const { once } = require('node:events');
const { WebSocket } = require('ws');
const { simulate, stopAll } = require('./support');

describe('the SIX simulator', () => {
  const START =
    'subscription { startStream(scheme: TICKER_BC, ids: "ABBN_4", streamId: "a") { type close { value } bestBid { size } } }';
  let simulator, socket;
  const next = async () => String((await once(socket, 'message'))[0]);
  function ask(query) {
    socket.send(JSON.stringify({ query }));
    return next();
  }
  async function connect(dialect) {
    simulator = await simulate({ settings: { dialect } });
    socket = new WebSocket(simulator.url);
    await once(socket, 'open');
  }
  afterEach(stopAll);

  it('writes bare numbers, in a list or in the draft’s single object', async () => {
    await connect('current');
    assert.match(await ask(START), /^\{"data":\{"startStream":\[\{"type":"START","close":\{"value":50\.12\},/);
    await connect('draft');
    assert.match(await ask(START), /^\{"data":\{"startStream":\{"type":"START","close":\{"value":50\.12\},/);
  });

  it('leaves unchanged fields out of an UPDATE', async () => {
    await connect('current');
    await ask(START);
    simulator.step(30);
    assert.deepEqual(Object.keys(JSON.parse(await next()).data.startStream[0]), ['type', 'bestBid']);
  });

  it('refuses a streamId that is in use, until that stream is closed', async () => {
    await connect('current');
    await ask(START);
    assert.match(await ask(START), /^\{"errors":.*is in use/);
    assert.equal(
      await ask('mutation { closeStream(streamId: "a") { type } }'),
      '{"data":{"closeStream":[{"type":"CLOSE"}]}}',
    );
    assert.match(await ask(START), /"START"/);
  });

  it('answers any bad frame with errors alone', async () => {
    await connect('current');
    const queries = [5, '{', '{ snapshot }', '{a'.repeat(9000), 'query A { __typename } query B { __typename }'];
    for (const frame of ['', 'null', '[]', Buffer.from([255]), ...queries.map((query) => JSON.stringify({ query }))]) {
      socket.send(frame);
      assert.deepEqual(Object.keys(JSON.parse(await next())), ['errors']);
    }
  });
});
