const assert = require('node:assert/strict');
const { until } = require('../../support/wait');
const { IAM_KEYS, cleanUp, script, simulate, startOn } = require('./support');

const PUBLISH = { operation: 'publish', path: '/default/news' };

describe('publishing on 21X', () => {
  afterEach(cleanUp);

  it('sends signed events that a subscriber then gets', async () => {
    const simulator = await simulate({ credentials: IAM_KEYS });
    const nodes = [PUBLISH, { channel: 'raw', path: '/default/*' }];
    const flow = await startOn(simulator, nodes, { config: { auth: 'iam' }, credentials: IAM_KEYS });
    await until(() => simulator.subscriptions().length === 1);
    const events = [{ headline: 'é "quoted" \\' }, 'plain text'];
    flow.send('a', { payload: events });
    const { channel, successful } = await flow.payload('a-data');
    assert.deepEqual([channel, successful.map(({ index }) => index)], ['/default/news', [0, 1]]);
    await until(() => flow.payloads('b-data').length === 2);
    assert.deepEqual(
      flow.payloads('b-data').map(({ data }) => data),
      events,
    );
  });

  it('keeps a burst in order, and within 25 a second', async () => {
    const server = await script({ publish: ({ id }) => ({ type: 'publish_success', id, successful: [], failed: [] }) });
    const flow = await startOn(server, PUBLISH);
    const numbers = [...Array(11).keys()];
    const startedAt = Date.now();
    for (const payload of numbers) flow.send('a', { payload });
    await until(() => flow.payloads('a-data').length === numbers.length);
    assert.ok(Date.now() - startedAt >= 390);
    assert.deepEqual(
      server.sent('publish').map(({ events }) => Number(events[0])),
      numbers,
    );
  });

  for (const [what, msg, message] of [
    ['no channel', { payload: 1 }, /Name the channel/],
    ['a wildcard', { path: '/default/*', payload: 1 }, /leave out the \*/],
    ['no event', { path: '/default/x' }, /nothing to publish/],
    ['six events', { path: '/default/x', payload: [1, 2, 3, 4, 5, 6] }, /1 to 5 events/],
    ['an event that is too large', { path: '/default/x', payload: 'x'.repeat(250_000) }, /limit of 240 KB/],
    ['an event that is not JSON', { path: '/default/x', payload: 1n }, /not JSON/],
    ['a channel that the server guards', { path: '/ticker/x', payload: 1 }, /refused to publish.*Unauthorized/],
  ]) {
    it(`gives a catchable error for ${what}`, async () => {
      const flow = await startOn(await simulate(), { operation: 'publish' });
      flow.send('a', msg);
      await flow.error(message);
      assert.deepEqual(flow.payloads('a-data'), []);
    });
  }

  for (const [what, publish, message] of [
    [
      'some events fail',
      ({ id }) => ({ type: 'publish_success', id, successful: [{ index: 0 }], failed: [{ index: 1, message: 'bad' }] }),
      /did not publish 1 of 2 events \(index 1\): bad/,
    ],
    ['a bare error names it', ({ id }) => ({ type: 'error', id, errors: [{ message: 'odd' }] }), /refused.*odd/],
    ['the socket ends first', (_, socket) => void socket.terminate(), /no answer came|ended before it answered/],
    ['no answer comes', () => [], /within|in time/],
  ]) {
    it(`gives a catchable error when ${what}, and does not send twice`, async () => {
      const server = await script({ publish });
      const flow = await startOn(server, { ...PUBLISH, timeout: what === 'no answer comes' ? 1 : 10 });
      flow.send('a', { payload: [1, 2] });
      await flow.error(message);
      assert.equal(server.sent('publish').length, 1);
    });
  }
});
