const assert = require('node:assert/strict');
const fs = require('node:fs');
const { hooks } = require('@node-red/util');
const { ReplayRun } = require('../../dist/node-red/replay-run');
const { locate } = require('../../dist/recording/locate');
const { injectClock } = require('../support/clock');
const { until } = require('../support/wait');
const { HEADER, linesOf, times, trade, useFolder } = require('./support');

describe('a replay into a node that keeps its messages', () => {
  const at = useFolder();
  let clock;
  beforeEach(() => (clock = injectClock()));
  afterEach(() => clock.restore());

  it('waits, names that node, goes on once it is removed, and leaves no hook behind', async () => {
    fs.writeFileSync(at('a.jsonl'), HEADER + linesOf(times(500, trade)));
    const warnings = [];
    let remove;
    let sent = 0;
    const join = { type: 'join', _expectedDoneCount: 1, on: (event, handler) => (remove = handler) };
    const send = (msg) => hooks.trigger('onReceive', { msg, destination: { node: join } }, () => sent++);
    const settings = { maxPause: 0, maxAhead: 50 };
    const context = { RED: { hooks }, node: { send }, settings, status() {}, warn: (text) => warnings.push(text) };
    const run = new ReplayRun(context, await locate({ configured: at('a.jsonl') }), 0, {});
    const playing = run.play();
    try {
      await until(() => sent >= 50);
      await until(async () => (await clock.advance(6000, 3000), warnings.length > 0));
      assert.match(warnings.join(), /^"join" has not finished 50 .* set Run ahead to 0.$/);
      assert.ok(sent <= 82);
    } finally {
      remove?.();
      await playing;
    }
    assert.deepEqual([sent, hooks.has('onReceive'), hooks.has('onComplete')], [501, false, false]);
  });
});
