const assert = require('node:assert/strict');
const fs = require('node:fs');
const { startNodeRed } = require('../support/node-red');
const { until } = require('../support/wait');
const { HEADER, linesOf, readPayloads, times, trade, useFolder } = require('./support');

const onTab = (nodes) => [{ id: 'tab', type: 'tab' }, ...nodes.map((node) => ({ z: 'tab', x: 0, y: 0, ...node }))];

/** Holds each message until it has had none for a while, as a database that falls behind would. */
const SLOW = `
  const held = context.get('held') ?? [];
  context.set('held', [...held, () => { node.send(msg); node.done(); }]);
  clearTimeout(context.get('timer'));
  context.set('timer', setTimeout(() => {
    const all = context.get('held');
    context.set('held', []);
    node.warn('held ' + all.length);
    all.forEach((release) => release());
  }, 50));`;

describe('record and replay in a real Node-RED', function () {
  this.timeout(120_000);
  const at = useFolder();
  let red;
  afterEach(() => red?.stop());

  it('starts on deploy, finds relative paths as file nodes do, and waits for a slow node', async () => {
    fs.mkdirSync(at('tapes'));
    fs.writeFileSync(at('tapes/a.jsonl'), HEADER + linesOf(times(1500, trade)));
    const replay = { file: 'tapes/a.jsonl', speed: 0, autoStart: true, maxAhead: 100 };
    const flows = onTab([
      { id: 'replay', type: 'market-replay', ...replay, wires: [['slow']] },
      { id: 'slow', type: 'function', func: SLOW, outputs: 1, wires: [['record']] },
      { id: 'record', type: 'market-record', file: 'copies/b.jsonl', gzip: true, wires: [] },
    ]);
    red = await startNodeRed({ flows, settings: { fileWorkingDirectory: at() } });
    await until(() => readPayloads(at('copies/b.jsonl.gz')).length === 1501, 'the copy', 60_000);
    const held = [...red.log().matchAll(/held (\d+)/g)].map((match) => Number(match[1]));
    assert.ok(Math.max(...held) <= 164, `it ran ${Math.max(...held)} messages ahead`);

    await red.deploy(flows);
    await until(() => readPayloads(at('copies/b.part0002.jsonl.gz')).length > 0, 'a second file', 60_000);
    assert.equal(readPayloads(at('copies/b.jsonl.gz')).length, 1501);
    assert.doesNotMatch(red.log(), /\[error\]/);
  });
});
