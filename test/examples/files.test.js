const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { everyExample, examples } = require('./catalog');

const SHARED = ['ui-base', 'ui-theme'];
const everyNode = everyExample.flatMap(({ nodes }) => nodes);
const doubles = (values) => values.filter((value, index) => values.indexOf(value) !== index);

describe('The example files', () => {
  it('can all be imported side by side', () => {
    assert.deepEqual(doubles(everyNode.filter(({ type }) => !SHARED.includes(type)).map(({ id }) => id)), []);
    const served = everyNode.filter(({ type }) => ['http in', 'websocket-listener', 'ui-page'].includes(type));
    assert.deepEqual(doubles(served.map(({ url, path }) => url ?? path)), []);
    for (const type of SHARED) {
      assert.equal(new Set(everyNode.filter((node) => node.type === type).map((node) => JSON.stringify(node))).size, 1);
    }
  });

  it('are all in the manual', () => {
    const manual = readFileSync(join(__dirname, '../../docs/examples.md'), 'utf8');
    for (const { folder, name } of everyExample) {
      assert.ok(manual.includes(`(../examples/${folder}/${encodeURIComponent(name)}.json)`), name);
    }
  });

  for (const { folder, name, nodes } of examples) {
    it(`${name} is explained, complete, on demo, and free of code`, () => {
      const has = (pattern) => nodes.some(({ type }) => pattern.test(type));
      assert.ok(nodes.some(({ type, info }) => type === 'comment' && info.length > 100));
      assert.equal(has(/^function$/), name === 'Your own exchange');
      assert.equal(has(/^ui-/), folder === 'dashboard');
      const byId = new Map(nodes.map((node) => [node.id, node]));
      for (const { venue, wires = [], links = [] } of nodes) {
        if (venue) assert.equal(byId.get(venue).environment, 'demo');
        for (const id of [...wires.flat(), ...links]) assert.ok(byId.has(id), id);
      }
    });
  }
});
