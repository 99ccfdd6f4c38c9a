// The example flows. Those in scaling/ need other servers, and have tests of their own.
const assert = require('node:assert/strict');
const { readFileSync, readdirSync } = require('node:fs');
const { join, parse } = require('node:path');

const folder = join(__dirname, '../../examples');

const everyExample = readdirSync(folder, { recursive: true })
  .filter((file) => file.endsWith('.json'))
  .sort()
  .map((file) => {
    const { dir, name } = parse(file);
    return { folder: dir, name, nodes: JSON.parse(readFileSync(join(folder, file), 'utf8')) };
  });
const examples = everyExample.filter(({ folder }) => folder !== 'scaling');
const plainExamples = examples.filter(({ folder }) => folder !== 'dashboard');

const nodesOf = (name) => structuredClone(examples.find((example) => example.name === name).nodes);

/** The one node that has this name, or else this type. */
function find(nodes, label) {
  const named = nodes.filter(({ name, wires }) => wires && name === label);
  const found = named.length > 0 ? named : nodes.filter(({ type }) => type === label);
  assert.equal(found.length, 1, `nodes called "${label}"`);
  return found[0];
}

module.exports = { everyExample, examples, plainExamples, nodesOf, find };
