// Reads Prometheus's text format 0.0.4, and refuses more than Prometheus does.
const assert = require('node:assert/strict');

const NAME = '[a-z_][a-z0-9_]*';
const LABEL = String.raw`(${NAME})="((?:[^"\\\n]|\\["\\n])*)"`;
const SAMPLE = new RegExp(String.raw`^(?<name>${NAME})\{(?<labels>${LABEL}(,${LABEL})*)\} (?<value>-?\d+(\.\d+)?)$`);
const HEAD = new RegExp(String.raw`^(${NAME}) [^\\\n]+\n# TYPE \1 (counter|gauge)\n`);

function readLabels(text) {
  const unescape = (value) => value.replace(/\\(.)/g, (_, character) => (character === 'n' ? '\n' : character));
  const pairs = [...text.matchAll(new RegExp(LABEL, 'g'))].map(([, name, value]) => [name, unescape(value)]);
  const labels = Object.fromEntries(pairs);
  assert.equal(Object.keys(labels).length, pairs.length, `a label is doubled in ${text}`);
  return labels;
}

/** Maps each metric's name to its samples, as `{ value, ...labels }`. */
function parseExposition(text) {
  const [before, ...families] = text.split(/^# HELP /m);
  assert.ok(before === '' && text.endsWith('\n'), text);
  const metrics = new Map();
  for (const family of families) {
    const [head, name, type] = HEAD.exec(family) ?? assert.fail(`no HELP and TYPE: ${family}`);
    assert.ok(!metrics.has(name), `${name} comes twice`);
    assert.equal(name.endsWith('_total'), type === 'counter', name);
    const lines = family.slice(head.length).split('\n').slice(0, -1);
    const samples = lines.map((line) => SAMPLE.exec(line)?.groups ?? assert.fail(`not a sample: ${line}`));
    for (const sample of samples) assert.equal(sample.name, name);
    assert.equal(new Set(samples.map(({ labels }) => labels)).size, samples.length, `${name} has a series twice`);
    metrics.set(
      name,
      samples.map(({ labels, value }) => ({ ...readLabels(labels), value: Number(value) })),
    );
  }
  return metrics;
}

module.exports = { parseExposition };
