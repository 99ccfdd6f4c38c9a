const assert = require('node:assert/strict');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const manifest = require('../../package.json');

describe('icons', () => {
  // Node-RED answers for a missing icon with a stand-in, so no page would show the lack.
  it('gives each node an icon of its own, where Node-RED looks for it', () => {
    const types = Object.keys(manifest['node-red'].nodes);
    const icons = types.map((type) => readFileSync(join(__dirname, `../../nodes/icons/${type}.svg`), 'utf8'));
    assert.equal(new Set(icons).size, types.length);
  });
});
