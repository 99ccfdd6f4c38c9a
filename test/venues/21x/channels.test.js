const assert = require('node:assert/strict');
const { injectClock } = require('../../support/clock');
const { until } = require('../../support/wait');
const { IAM_KEYS, cleanUp, simulate, startOn } = require('./support');

const ACME_ID = '21000000-0000-4000-8000-000000000003';
const levels = ({ bids, asks }) => ({ bids: bids.map((l) => l.slice(0, 2)), asks: asks.map((l) => l.slice(0, 2)) });
const refusal = async (flow) => (await flow.payload('a-status', ({ state }) => state === 'refused')).reason;

describe('21X’s channels', () => {
  afterEach(cleanUp);

  for (const [auth, credentials, settings] of [
    ['api-key', { apiKey: 'da2-only-this' }, { spelling: 'sdk' }],
    ['token', { token: 'only.this.token' }, { spelling: 'docs' }],
    ['iam', IAM_KEYS, { event: 'array' }],
  ]) {
    it(`gives a first book from REST and the next from the socket, with ${auth} and ${Object.values(settings)}`, async () => {
      const simulator = await simulate({ credentials, settings });
      const flow = await startOn(
        simulator,
        { channel: 'book', symbols: 'FUND/EURQ' },
        { config: { auth }, credentials },
      );
      const first = await flow.payload('a-data');
      assert.deepEqual([first.time, levels(first)], [null, simulator.book('FUND/EURQ')]);
      simulator.step();
      assert.deepEqual(levels(await flow.payload('a-data', ({ time }) => time)), simulator.book('FUND/EURQ'));
    });
  }

  it('is refused by a server that computes another signature, which quotes the session token', async () => {
    const simulator = await simulate({ credentials: IAM_KEYS });
    const credentials = { ...IAM_KEYS, secretAccessKey: 'another-secret' };
    const flow = await startOn(
      simulator,
      { channel: 'ticker', symbols: 'FUND/EURQ' },
      { config: { auth: 'iam' }, credentials },
    );
    assert.match(await refusal(flow), /signature does not match.*x-amz-security-token:\[hidden]/);
  });

  it('fetches a book again after a cut, though the market stays quiet', async () => {
    const simulator = await simulate();
    const flow = await startOn(simulator, { channel: 'book', symbols: 'FUND/EURQ' });
    await flow.payload('a-data');
    simulator.cut();
    simulator.step(5);
    const second = await until(() => flow.payloads('a-data').filter(({ action }) => action === 'snapshot')[1]);
    assert.deepEqual(levels(second), simulator.book('FUND/EURQ'));
  });

  it('starts a ticker with the day’s figures, and keeps them under the socket’s prices', async () => {
    const simulator = await simulate();
    const flow = await startOn(simulator, { channel: 'ticker', symbols: 'FUND/EURQ' });
    const first = await flow.payload('a-data');
    assert.deepEqual(
      [first.initial, first.name, first.currency, first.last, first.change, first.bid],
      [true, 'Demo Money Market Fund', 'EURQ', '10.5000000', '0', '10.4900000'],
    );
    simulator.step(20);
    const moved = await flow.payload('a-data', ({ change }) => change !== '0');
    assert.deepEqual([moved.initial, moved.previousClose], [false, '10.5000000']);
    assert.equal(Number(moved.change).toFixed(2), (moved.last - 10.5).toFixed(2));
  });

  it('fetches the day’s figures again while the socket stays open', async () => {
    const clock = injectClock();
    try {
      const simulator = await simulate();
      const flow = await startOn(simulator, { channel: 'ticker', symbols: 'FUND/EURQ' });
      const first = await flow.payload('a-data');
      simulator.step(20);
      await clock.advance(305_000, 5000);
      await flow.payload('a-data', ({ volume }) => Number(volume) > Number(first.volume));
      assert.equal(simulator.connections().total, 1);
    } finally {
      await cleanUp();
      clock.restore();
    }
  });

  it('serves a pair by any spelling or by its id, over one subscription', async () => {
    const simulator = await simulate();
    const nodes = ['acmeeuroe', ACME_ID, 'BOND/EURQ'].map((symbols) => ({ channel: 'book', symbols }));
    const flow = await startOn(simulator, nodes);
    await Promise.all(['a-data', 'b-data', 'c-data'].map((id) => flow.payload(id)));
    simulator.step();
    const [a, b] = await Promise.all(['a-data', 'b-data'].map((id) => flow.payload(id, ({ time }) => time)));
    assert.deepEqual([a.symbol, b.symbol], ['ACME/EUROe', ACME_ID]);
    assert.deepEqual(levels(b), simulator.book('ACME/EUROe'));
    assert.deepEqual(simulator.subscriptions(), ['/orderbook/*']);
  });

  it('names the nearest pair for one that the list lacks', async () => {
    const flow = await startOn(await simulate(), { channel: 'book', symbols: 'FUND/EURO' });
    assert.match(await refusal(flow), /Did you mean "FUND\/EURQ"/);
  });

  it('works without REST, where an unknown pair only says that it has had no data', async () => {
    const simulator = await simulate();
    const nodes = ['FUNDEURQ', '__proto__'].map((symbols) => ({ channel: 'ticker', symbols }));
    const flow = await startOn({ url: simulator.url }, nodes);
    await flow.status('b', /no data yet/);
    simulator.step();
    assert.equal((await flow.payload('a-data')).bid, simulator.book('FUND/EURQ').bids[0][0]);
    assert.deepEqual(flow.payloads('b-data'), []);
  });

  it('works while REST is down', async () => {
    const simulator = await simulate();
    const down = { url: simulator.url, restUrl: `${simulator.restUrl}/down` };
    const flow = await startOn(down, { channel: 'book', symbols: 'FUND/EURQ' });
    await until(() => flow.warnings().some((text) => /no starting values/.test(text)));
    simulator.step();
    assert.deepEqual(levels(await flow.payload('a-data')), simulator.book('FUND/EURQ'));
  });

  for (const [node, channel, symbol] of [
    [{ channel: 'orders' }, '/orders/*', 'orders'],
    [{ channel: 'orders', symbols: 'acme/euroe' }, '/order/bytradingpair/ACMEEUROe', 'ACME/EUROe'],
    [{ channel: 'orders', path: 'order/*' }, '/order/*', 'order'],
    [{ channel: 'fills', symbols: '*' }, '/trades/*', 'trades'],
    [
      { channel: 'raw', symbols: 'orders/bytradingpair/FUNDEURQ/' },
      '/orders/bytradingpair/FUNDEURQ',
      'orders/bytradingpair/FUNDEURQ/',
    ],
    [
      { channel: 'raw', symbols: 'BOND/EURQ', path: '/trades/bytradingpair/{symbol}' },
      '/trades/bytradingpair/BONDEURQ',
      'BOND/EURQ',
    ],
  ]) {
    it(`passes ${channel} on as it came, for ${JSON.stringify(node)}`, async () => {
      const simulator = await simulate();
      const flow = await startOn(simulator, node);
      assert.equal(await until(() => simulator.subscriptions()[0]), channel);
      simulator.step(30);
      const payload = await flow.payload('a-data');
      assert.deepEqual([payload.type, payload.symbol], ['raw', symbol]);
      assert.deepEqual(Object.keys(payload.data), ['placeholder', 'pair']);
    });
  }

  for (const [node, message] of [
    [{ channel: 'book', symbols: ACME_ID }, /Set the REST URL, or use a symbol/],
    [{ channel: 'raw' }, /Name a 21X channel/],
    [{ channel: 'raw', path: '/a/b/c/d/e/f' }, /more than 5 parts/],
    [{ channel: 'raw', path: '/ticker/*/x' }, /must be the whole last part/],
    [{ channel: 'raw', path: '/ticker/a_b' }, /"a_b" is not/],
    [{ channel: 'raw', path: '/ticker/{symbol}' }, /needs a symbol/],
    [{ channel: 'raw', path: '/ticker/*', symbols: 'FUND/EURQ' }, /Put \{symbol} in it/],
    [{ channel: 'raw', path: '/ticker/{symbol}', symbols: 'x/*' }, /cannot be part of a 21X channel/],
    [{ channel: 'fills', symbols: 'x"}$&\\' }, /cannot be part of a 21X channel/],
  ]) {
    it(`refuses ${JSON.stringify(node)} without dialling`, async () => {
      const simulator = await simulate();
      assert.match(await refusal(await startOn({ url: simulator.url }, node)), message);
      assert.equal(simulator.connections().total, 0);
    });
  }

  it('answers a request for the current book of a quiet market', async () => {
    const simulator = await simulate();
    const flow = await startOn(simulator, { operation: 'snapshot', channel: 'book', symbols: 'BOND/EURQ' });
    flow.send('a', {});
    assert.deepEqual(levels(await flow.payload('a-data')), simulator.book('BOND/EURQ'));
  });

  for (const auth of ['api-key', 'token', 'iam']) {
    it(`runs the demo with ${auth} and no credentials`, async () => {
      const options = { config: { environment: 'demo', auth }, credentials: {} };
      const flow = await startOn({}, { channel: 'ticker', symbols: 'ACME/EUROe' }, options);
      assert.equal((await flow.payload('a-data', ({ initial }) => !initial)).origin, 'demo');
    });
  }

  it('lists the pairs of every page', async () => {
    const flow = await startOn(await simulate({ moreInstruments: 150 }), { operation: 'instruments' });
    flow.send('a', {});
    const pairs = await flow.payload('a-data');
    assert.equal(pairs.length, 153);
    assert.deepEqual([pairs[2].symbol, pairs[2].id, pairs[2].name], ['ACME/EUROe', ACME_ID, 'Acme Demo Shares']);
  });
});
