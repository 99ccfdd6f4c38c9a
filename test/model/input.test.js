const assert = require('node:assert/strict');
const { parseAddress } = require('../../dist/model/address');
const { Backoff } = require('../../dist/model/backoff');
const { extraOf, lookUp } = require('../../dist/model/read');
const { readSetting, readSettings } = require('../../dist/model/settings');
const { parseSymbols, splitVenue } = require('../../dist/model/symbols');
const { topicOf } = require('../../dist/model/topic');

describe('Symbols as people give them', () => {
  for (const input of [
    'A,B;15594',
    '\ufeffA\r\nB\r\n15594\r\n',
    'A\tB\u00a015594 A',
    '"A", "B", 15594,',
    ['A B', 15594, null],
  ]) {
    it(`reads ${JSON.stringify(input)}`, () => assert.deepEqual(parseSymbols(input), ['A', 'B', '15594']));
  }

  it('reads a bare number, and nothing', () => {
    assert.deepEqual([15594, undefined, ' '].map(parseSymbols), [['15594'], [], []]);
  });

  it('names what is not a symbol, and each limit', () => {
    assert.throws(() => parseSymbols({ a: 1 }), /not an object/);
    assert.throws(() => parseSymbols('A'.repeat(201)), /limit of 200 characters/);
    assert.throws(() => parseSymbols(Array.from({ length: 10_001 }, (_, index) => index)), /limit of 10000 symbols/);
  });

  it('takes only a known venue for a prefix', () => {
    assert.deepEqual(splitVenue('21X/FUND/EURQ', ['21x']), { venue: '21x', symbol: 'FUND/EURQ' });
    assert.deepEqual(splitVenue('FUND/EURQ', ['21x']), { venue: null, symbol: 'FUND/EURQ' });
  });
});

describe('Addresses as people give them', () => {
  for (const given of ['wss://a.test/ws', ' https://a.test/ws\n', 'a.test/ws', '\ufeffWSS://A.test/ws#top']) {
    it(`reads ${JSON.stringify(given)}`, () => assert.equal(parseAddress(given, 'ws', 'URL').href, 'wss://a.test/ws'));
  }

  it('keeps an insecure scheme insecure', () => {
    assert.equal(parseAddress('ws://a.test:81', 'http', 'REST URL').href, 'http://a.test:81/');
  });

  for (const [given, cause] of [
    ['ftp://a.test', /must start with wss:/],
    ['wss//a.test', /must start with wss:/],
    ['wss:/a.test', /must start with wss:/],
    ['wss://a .test', /has a space/],
    ['wss://user:hunter2@a.test:99999', /^(?!.*hunter2).*not a valid address/],
  ]) {
    it(`says what is wrong with ${given}`, () => assert.throws(() => parseAddress(given, 'ws', 'URL'), cause));
  }
});

describe('Settings', () => {
  const depth = { kind: 'number', label: 'Depth', default: 10, min: 0, max: 100, integer: true };
  const mode = { kind: 'choice', label: 'Mode', default: 'resync', choices: { resync: '', warn: '' } };

  it('takes numbers as text, any letter case, and the default for what is missing', () => {
    assert.deepEqual(
      [' 5 ', 0, '', undefined, null].map((given) => readSetting(depth, given)),
      [5, 0, 10, 10, 10],
    );
    assert.equal(readSetting(mode, ' WARN'), 'warn');
    assert.equal(readSetting({ ...mode, choices: { step1: '', step2: '' } }, 2), 'step2');
  });

  it('names the cause and the nearest valid value', () => {
    assert.throws(() => readSetting(depth, -3), /from 0 to 100, not -3. The nearest valid value is 0/);
    assert.throws(() => readSetting(depth, '2.6'), /nearest valid value is 3/);
    assert.throws(() => readSetting(depth, '1,000'), /no commas/);
    assert.throws(() => readSetting(depth, '${DEPTH}'), /that variable is not set/);
    assert.throws(() => readSetting(mode, 'wran'), /Did you mean "warn"\?/);
    assert.throws(() => readSetting(mode, 'constructor'), /Use one of: resync, warn/);
  });

  it('ignores what an earlier choice left in a hidden field', () => {
    const table = { mode, depth: { ...depth, when: { mode: ['warn'] } } };
    assert.deepEqual(readSettings(table, { depth: 'junk' }), { mode: 'resync', depth: 10 });
  });
});

describe('Outside text', () => {
  it('cannot add a level or a wildcard to a topic', () => {
    assert.equal(topicOf('21x', 'A/B+#%2F', 'book'), '21x/A%2FB%2B%23%252F/book');
  });

  it('cannot reach a prototype', () => {
    const extra = extraOf(JSON.parse('{"__proto__":{"admin":true},"used":1}'), new Set(['used']));
    assert.deepEqual([extra.admin, JSON.stringify(extra)], [undefined, '{"__proto__":{"admin":true}}']);
    assert.equal(lookUp({}, 'constructor'), undefined);
  });
});

describe('Backoff', () => {
  it('grows with jitter up to its longest wait, and starts again on reset', () => {
    const backoff = new Backoff({ first: 300, longest: 2400 });
    const waits = Array.from({ length: 30 }, () => backoff.next());
    waits.forEach((wait, index) => {
      const full = Math.min(2400, 300 * 2 ** index);
      assert.ok(wait <= full && wait >= (full * 2) / 3);
    });
    assert.ok(new Set(waits.slice(4)).size > 1);
    backoff.reset();
    assert.ok(backoff.next() <= 300);
  });
});
