const assert = require('node:assert/strict');
const fc = require('fast-check');
const { count } = require('../../dist/model/read');

const EDGES = ['', '0', '007', '9007199254740991', '9007199254740992', '9007199254740993', '9'.repeat(400)];
/** The slash and the colon stand on either side of the digits. */
const text = fc.oneof(
  fc.constantFrom(...EDGES),
  fc.stringMatching(/^\d{1,18}$/),
  fc.stringMatching(/^\d{0,3}[-+./:e\n ٣]\d{0,3}$/),
  fc.bigInt(2n ** 53n - 50n, 2n ** 53n + 50n).map(String),
);

describe('A quoted whole number', () => {
  it('is read exactly, and refused unless it is all digits and a safe integer', () => {
    const property = fc.property(text, (given) => {
      if (/^\d+$/.test(given) && BigInt(given) < 2n ** 53n) assert.equal(BigInt(count(given, 'it')), BigInt(given));
      else assert.throws(() => count(given, 'it'), /it must be a whole number/);
    });
    fc.assert(property, { seed: 5, numRuns: 3000 });
  });
});
