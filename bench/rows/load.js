// What the installed package adds to a Node-RED whose flows use none of its nodes.
const assert = require('node:assert/strict');
const { join } = require('node:path');
const { PACKAGE, startProbed } = require('../support/flows');
const { interleave, median, megabytes } = require('../support/measure');

const DIST = join(__dirname, '../../dist');
const MEASURES = {
  'CPU time to start': ['cpu', (micros) => `${Math.round(micros / 1000)} ms`],
  heap: ['heapUsed', megabytes],
  'resident memory': ['rss', megabytes],
  'modules loaded': ['modules', String],
};

async function start(installed) {
  const red = await startProbed({ excludes: installed ? [] : [PACKAGE] });
  try {
    const { files, ...usage } = await red.ask('memory');
    const loaded = files.some((file) => file.startsWith(DIST));
    assert.equal(loaded, installed);
    return { ...usage, modules: files.length };
  } finally {
    await red.stop();
  }
}

async function measure() {
  const sides = { without: () => start(false), with: () => start(true) };
  const rounds = await interleave(sides, { rounds: 9, warmUps: 1 });
  return Object.entries(MEASURES).map(([name, [key, show]]) => {
    const [bare, installed] = [rounds.without, rounds.with].map((results) => median(results.map((each) => each[key])));
    return { name, figures: { without: show(bare), with: show(installed) }, result: `${show(installed - bare)} more` };
  });
}

module.exports = { title: 'What loading the package adds to Node-RED', measure };
