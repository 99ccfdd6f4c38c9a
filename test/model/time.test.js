const assert = require('node:assert/strict');
const fc = require('fast-check');
const { isoTime } = require('../../dist/model/read');

describe('An ISO time', () => {
  it('is read as Date.parse reads it, whichever time came before', () => {
    const time = fc
      .tuple(
        fc.constantFrom('2026-12-31', '1969-12-31', '2026-02-30', '2026-13-01'),
        fc.constantFrom('T00:00', 'T23:59', 'T24:00', 'T12:60'),
        fc.oneof(fc.constantFrom('', ':00', ':60'), fc.stringMatching(/^:\d\d(\.\d{1,9})?$/)),
        fc.constantFrom('Z', 'Z', '+07:00', '-0130'),
      )
      .map((parts) => parts.join(''));
    const property = fc.property(time, (text) => {
      if (Number.isNaN(Date.parse(text))) assert.throws(() => isoTime(text, 'time'), /must be an ISO 8601 time/);
      else assert.equal(isoTime(text, 'time'), Date.parse(text));
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });

  it('is refused in any other form, also just after a good one of the same minute', () => {
    for (const text of [
      '',
      'Z',
      '2026-12-31 10:00Z',
      '2026-12-31T10:00',
      '2026-12-31T10:00:1Z',
      '2026-12-31T10:00Z ',
    ]) {
      isoTime('2026-12-31T10:00Z', 'time');
      for (const attempt of [1, 2]) assert.throws(() => isoTime(text, 'time'), /ISO 8601/, `${text} ${attempt}`);
    }
  });
});
