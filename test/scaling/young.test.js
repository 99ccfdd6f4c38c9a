const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');

/** V8 judges a literal only once its young heap has reached its full size. */
const FLAGS = ['--allow-natives-syntax', '--expose-gc', '--min-semi-space-size=1', '--max-semi-space-size=1'];

describe('After a burst that outlived a collection', () => {
  it('messages and levels still start in the young heap, where a literal no longer does', function () {
    const { literal, ...ours } = JSON.parse(execFileSync(process.execPath, [...FLAGS, join(__dirname, 'young.js')]));
    // A V8 that does not judge literals so has nothing to show.
    if (literal) this.skip();
    assert.deepEqual(ours, { newMessage: true, levelOf: true });
  });
});
