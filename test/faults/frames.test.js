const assert = require('node:assert/strict');
const { LIMITS } = require('../../dist/model/limits');
const { assertValid } = require('../support/schema');
const { eachVariant, isExact } = require('./support');

/** Each takes a book frame, and the profile's `forgeBook`. */
const DAMAGE = {
  'is not JSON': () => '<html>502 Bad Gateway</html>',
  'is empty': () => '',
  'is cut short': (frame) => frame.slice(0, -9),
  'is binary': (frame) => Buffer.from(frame),
  'is a bare null': () => 'null',
  'has the wrong types': (frame, forge) => forge(frame, { book: { bids: [[{}, true]], asks: [] } }),
  'is larger than the limit': (frame) => frame.padEnd(LIMITS.frameBytes + 1),
};

eachVariant('A damaged frame', (test, { profile: { forgeBook } }) => {
  const isBook = (frame) => forgeBook(frame, { book: { bids: [], asks: [] } }) !== undefined;

  for (const [what, damage] of Object.entries(DAMAGE)) {
    test(`that ${what} is a catchable error, and its book goes stale and recovers`, async (rig) => {
      const flow = await rig.startBook();
      void rig.relay.next((frame) => damage(frame, forgeBook), isBook);
      rig.simulator.step();
      await flow.payload('books', ({ state }) => state === 'stale');
      await rig.exact();
      const reason = what.includes('limit') ? 'disconnected' : 'invalid';
      assert.deepEqual(rig.states(), ['live', `stale ${reason}`, 'live']);
      assert.equal(flow.errors().length, 1);
      assert.ok(flow.errors()[0].startsWith(`${rig.variant.venue.label} book ${rig.symbol}: `), flow.errors()[0]);
      assert.ok(flow.last('sub-status').missed);
      for (const book of flow.payloads('books')) assertValid(book);
    });
  }

  test('that a reset cuts off is a catchable error, and its book goes stale and recovers', async (rig) => {
    const flow = await rig.startBook();
    rig.relay.resetMidFrame();
    await flow.payload('books', ({ state }) => state === 'stale');
    await rig.exact();
    assert.deepEqual(rig.states(), ['live', 'stale disconnected', 'live']);
    assert.match(flow.errors().join('\n'), /^.*cut in the middle of a frame$/);
  });

  test('in a flood of them floods neither the log nor the venue', async (rig) => {
    const flow = await rig.startBook();
    for (let round = 0; round < 20; round++) {
      for (let count = 0; count < 50; count++) rig.relay.inject('garbage');
      await rig.pass(400, 400);
    }
    assert.equal(rig.states()[1], 'stale invalid');
    assert.ok(flow.errors().length <= 50, `${flow.errors().length} errors`);
    assert.ok(rig.relay.links.flatMap(({ requests }) => requests).length <= 30);
    await rig.moveUntil(() => isExact(rig.book(), rig.simulator), { step: 500 });
  });
});
