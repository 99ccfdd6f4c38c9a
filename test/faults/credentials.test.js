const assert = require('node:assert/strict');
const { bookFlow, eachVariant, requestNode, subscribeNode } = require('./support');

eachVariant('Refused credentials', (test, variant) => {
  const { refusal } = variant.profile;
  if (!refusal) return;

  test(
    'show in red, and are not tried again unasked',
    async (rig) => {
      const flow = await rig.start(bookFlow(rig.symbol), refusal.config, refusal.credentials);
      assert.equal((await flow.status('sub', /^refused: /)).fill, 'red');
      await rig.pass(600_000, 10_000);
      assert.deepEqual(
        [flow.payloads('sub-status').map(({ state }) => state), rig.relay.links.length, rig.relay.open()],
        [['refused'], 1, 0],
      );
      assert.match(flow.errors().join('\n'), /^.*(credentials|certificate).*$/);
      const told = JSON.stringify([flow.logged(), flow.messages('sub-status'), flow.statuses('sub')]);
      for (const secret of Object.values(refusal.credentials)) assert.ok(!told.includes(secret));
    },
    refusal.simulator,
  );

  for (const [how, node, msg] of [
    ['subscribes', subscribeNode('eager', {}), { action: 'subscribe' }],
    ['requests', requestNode('eager', { operation: 'snapshot' }), {}],
  ]) {
    test(
      `are tried ever less often for a flow that ${how} every second`,
      async (rig) => {
        const flow = await rig.start([node], refusal.config, refusal.credentials);
        const ask = () => flow.send('eager', { ...msg, symbols: rig.symbol });
        ask();
        await flow.error(/credentials|certificate/);
        for (let second = 0; second < 120; second++) {
          ask();
          await rig.pass(1000, 500);
        }
        assert.ok(rig.relay.links.length >= 5 && rig.relay.links.length <= 10, `${rig.relay.links.length} dials`);
      },
      refusal.simulator,
    );
  }
});
