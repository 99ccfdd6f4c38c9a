const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { startFlow } = require('../../support/flow');
const { until } = require('../../support/wait');
const { requester, script, simulate, stopAll, subscriber, venue } = require('./support');

const snapshot = (ids, selection) => `{ snapshot(scheme: TICKER_BC, ids: ${JSON.stringify(ids)}) { ${selection} } }`;
const stream = (given, selection) => `subscription { startStream(scheme: TICKER_BC, ${given}) { ${selection} } }`;
const raw = (id, symbols, path, variables) => subscriber(id, 'raw', symbols, { path, variables });

describe('users’ own SIX queries', () => {
  afterEach(stopAll);

  it('are all that loads the GraphQL library', () => {
    const probe = `require(${JSON.stringify(require.resolve('../../../dist/venues/six/adapter'))});
      console.log(Object.keys(require.cache).filter((file) => /node_modules.graphql/.test(file)).length)`;
    assert.equal(execFileSync(process.execPath, ['-e', probe], { encoding: 'utf8' }).trim(), '0');
  });

  for (const dialect of ['current', 'draft']) {
    describe(`on the raw channel, in the ${dialect} dialect`, () => {
      const wrap = (message) => (dialect === 'current' ? [message] : message);
      let simulator;
      beforeEach(async () => (simulator = await simulate({ settings: { dialect } })));
      const start = (...nodes) => startFlow([venue(simulator, { dialect }), ...nodes]);

      it('get just what they select, through aliases, fragments, variables and directives', async () => {
        const path = `subscription Mine($ids: [UserInput!]!, $name: String, $long: Boolean! = false) { ...Root }
          fragment Root on Subscription { feed: startStream(scheme: TICKER_BC, ids: $ids, streamId: $name) { ...Part } }
          fragment Part on Message {
            tag: streamId  type: requestedId  streamId: close { value }
            requestedScheme @include(if: $long)  quote: bestBid @skip(if: $long) { value }
          }`;
        const flow = await start(raw('s', 'ABBN_4 NESN_4', path, '{"ids": ["{symbol}"], "name": "same"}'));
        for (const [symbol, close, bid] of [
          ['ABBN_4', '50.12', '50.1'],
          ['NESN_4', '82.4', '82.38'],
        ]) {
          const { data } = await flow.payload('s-data', (payload) => payload.symbol === symbol);
          assert.deepEqual(data, {
            feed: wrap({ tag: 'same', type: symbol, streamId: { value: close }, quote: { value: bid } }),
          });
        }
        simulator.step(30);
        await until(() => flow.payloads('s-data').length > 2);
        flow.send('s', { action: 'unsubscribe', symbols: 'ABBN_4' });
        await until(() => simulator.subscriptions().join() === 'NESN_4');
        assert.deepEqual(flow.errors(), []);
      });

      it('go on with the good ids of a list, and are refused when none is good', async () => {
        const flow = await start(
          raw('some', '', stream('ids: ["NOPE_4", "ABBN_4"]', 'bestBid { value }')),
          raw('none', '', stream('ids: ["X_4", "Y_4"]', 'bestBid { value }')),
        );
        await flow.error(/refused "NOPE_4" on SIX Swiss Exchange, and serves the rest/);
        await flow.payload('none-feed', ({ state }) => state === 'refused');
        const before = flow.payloads('some-data').length;
        simulator.step(30);
        await until(() => flow.payloads('some-data').length > before + 1);
        assert.equal(flow.last('some-data').symbol, 'startStream');
      });
    });
  }

  describe('on the raw channel', () => {
    it('default to every field of each symbol', async () => {
      const flow = await startFlow([venue(await simulate()), raw('s', 'AAPL_67')]);
      const [message] = (await flow.payload('s-data')).data.startStream;
      assert.deepEqual([message.type, message.lookup.marketName, message.orderBook.length], ['START', 'Nasdaq', 20]);
    });

    it('may be a query, which is answered once', async () => {
      const flow = await startFlow([
        venue(await simulate()),
        raw('s', 'ABBN_4', snapshot('{symbol}', 'close { value }')),
      ]);
      assert.deepEqual((await flow.payload('s-data')).data, { snapshot: [{ close: { value: '50.12' } }] });
    });

    it('keep a hostile symbol as text, quoted or not', async () => {
      const symbol = 'A"""\\"]){type}}#$&';
      const paths = ['["{symbol}"]', '[{symbol}]', '"""{symbol}"""'].map((ids) => stream(`ids: ${ids}`, 'type'));
      const flow = await startFlow([venue(await simulate()), ...paths.map((path, at) => raw(`s${at}`, symbol, path))]);
      for (const at of paths.keys()) {
        const { reason } = await flow.payload(`s${at}-feed`, ({ state }) => state === 'refused');
        assert.ok(reason.includes(`no listing found for ${JSON.stringify(symbol)}`), reason);
      }
    });

    it('are refused with the cause, and harm no other stream', async () => {
      const cases = [
        ['subscription {\n startStream(', '', /cannot be read at line 2, column 14/],
        [stream('ids: "{symbol}"', 'type'), '', /has no symbols/],
        [stream('ids: "ABBN_4"', 'type'), '{ids}', /variables are not valid JSON/],
        [stream('ids: "ABBN_4"', 'nonsense'), '', /Cannot query field "nonsense"/],
        ['subscription { other }', '', /must select startStream/],
        ['', '', /a symbol such as ABBN_4, or a GraphQL text/],
      ];
      const nodes = cases.map(([path, variables], at) => raw(`s${at}`, '', path, variables));
      const flow = await startFlow([venue(await simulate()), subscriber('book', 'book', 'ABBN_4'), ...nodes]);
      for (const [, , error] of cases) await flow.error(error);
      await flow.payload('book-data');
      assert.deepEqual(
        flow.payloads('book-data').map(({ action }) => action),
        ['snapshot'],
      );
    });
  });

  describe('through market-request', () => {
    const answer = async (flow, msg) => {
      const topic = Symbol().toString() + flow.messages('answers').length;
      flow.send('ask', { ...msg, topic });
      return (await until(() => flow.messages('answers').find((each) => each.topic === topic))).payload;
    };

    it('take their text from the node, or from the payload with variables and an operation’s name', async () => {
      const flow = await startFlow([venue(await simulate()), requester()]);
      const expected = { snapshot: [{ was: { value: '82.4' } }] };
      const query = `query Other { __typename }
        query Close($ids: [UserInput!]!) { snapshot(scheme: TICKER_BC, ids: $ids) { was: close { value } } }`;
      const text = snapshot('NESN_4', 'was: close { value }');
      assert.deepEqual(await answer(flow, { path: text, payload: 5 }), expected);
      assert.deepEqual(await answer(flow, { payload: text }), expected);
      const payload = { query, operationName: 'Close', variables: { ids: 'NESN_4' } };
      assert.deepEqual(await answer(flow, { payload }), expected);
      assert.deepEqual(
        await answer(flow, { payload: { ...payload, variables: {} }, variables: { ids: ['NESN_4'] } }),
        expected,
      );
    });

    it('each get their own answer or error, side by side with a stream', async () => {
      const simulator = await simulate();
      const flow = await startFlow([venue(simulator), requester(), subscriber('book', 'book', 'ABBN_4')]);
      const names = { ABBN_4: 'ABB N', NESN_4: 'NESTLE N', AAPL_67: 'APPLE' };
      await flow.payload('book-data');
      for (let round = 0; round < 10; round++) {
        for (const topic in names) flow.send('ask', { topic, payload: snapshot(topic, 'lookup { listingName }') });
        flow.send('ask', { topic: `wrong${round}`, payload: snapshot('ABBN_4', `wrong${round}`) });
        simulator.step();
      }
      await until(() => flow.messages('answers').length === 30 && flow.errors().length === 10);
      for (const { topic, payload } of flow.messages('answers')) {
        assert.deepEqual(payload, { snapshot: [{ lookup: { listingName: names[topic] } }] });
      }
      for (const { topic, error } of flow.messages('caught')) assert.ok(error.message.includes(`"${topic}"`));
      assert.ok(flow.payloads('book-data').every(({ action }) => action !== 'reset'));
    });

    it('bring the errors beside a partial answer, and fail when nothing is good', async () => {
      const flow = await startFlow([venue(await simulate()), requester()]);
      const partial = await answer(flow, { payload: snapshot(['ABBN_4', 'foobar'], 'type') });
      assert.deepEqual(partial.snapshot, [{ type: 'SNAPSHOT' }, { type: 'ERROR' }]);
      assert.deepEqual(
        partial.errors.map(({ message }) => message),
        ['no listing found for "foobar"'],
      );
      flow.send('ask', { payload: snapshot('foobar', 'high { value }') });
      await flow.error(/SIX refused the query: no listing found for "foobar"/);
    });

    it('say what is wrong with input that cannot be sent', async () => {
      const flow = await startFlow([venue(await simulate()), requester()]);
      const cases = [
        [{ payload: 7 }, /There is no query/],
        [{ payload: stream('ids: "ABBN_4"', 'type') }, /on the raw channel/],
        [{ payload: 'mutation { closeStream(streamId: "flow1") { type } }' }, /closed by its subscribe node/],
        [{ payload: 'query A { a } query B { b }' }, /several operations/],
        [{ payload: { query: '{ a }', operationName: 'B' } }, /no operation named "B"/],
        [{ payload: '{ a }', variables: [1] }, /must be an object/],
        [{ payload: '{a'.repeat(20_000) }, /cannot be read/],
      ];
      for (const [msg, error] of cases) {
        flow.send('ask', msg);
        await flow.error(error);
      }
    });

    it('are matched to answers that come in another order', async () => {
      const server = await script(() => {
        if (server.requests.length < 2) return;
        for (const { id, marker } of server.requests.toReversed())
          server.send({ data: { x: [{ id }], [marker]: 'Query' } });
      });
      const flow = await startFlow([venue(server), requester()]);
      for (const topic of ['A_4', 'B_4']) flow.send('ask', { topic, payload: snapshot([topic], 'type') });
      await until(() => flow.messages('answers').length === 2);
      for (const { topic, payload } of flow.messages('answers')) assert.deepEqual(payload, { x: [{ id: topic }] });
    });

    it('fail with an error that names nothing, and when the socket goes', async () => {
      const server = await script(({ id }) =>
        id === 'A_4' ? server.send({ errors: [{ message: 'no' }] }) : server.cut(),
      );
      const flow = await startFlow([venue(server), requester()]);
      flow.send('ask', { payload: snapshot(['A_4'], 'type') });
      await flow.error(/SIX refused the query: no\./);
      flow.send('ask', { payload: snapshot(['B_4'], 'type') });
      await flow.error(/closed before the query was answered|no answer came/);
    });
  });
});
