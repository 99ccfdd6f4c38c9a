// Frames that are read by a learnt layout must give what the parser gives, and nothing that it refuses.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fc = require('fast-check');
const { OrderBook } = require('../../../dist');
const { BookMemory } = require('../../../dist/connection/memory/book');
const { parseJson } = require('../../../dist/model/json');
const { LIMITS } = require('../../../dist/model/limits');
const { readBook } = require('../../../dist/venues/21x/decode');
const { FrameReader } = require('../../../dist/venues/21x/frames');
const { Layout, ParsedEvent } = require('../../../dist/venues/21x/layout');

const RUNS = { seed: 21, numRuns: 1000 };
const bare = fc.stringMatching(/^(0|[1-9]\d{0,17})(\.\d{1,20})?$/);
const amount = (quoted) => bare.map((text) => (quoted ? `"${text}"` : text));
const objectOf = (keys, values) =>
  fc.tuple(...keys.map((key) => values[key])).map((texts) => `{${texts.map((text, at) => `"${keys[at]}":${text}`)}}`);
const orderOf = (...keys) => fc.shuffledSubarray(keys, { minLength: keys.length });

/** Makes frames that share their keys and their spelling, with sides of so many levels. */
function framesOf({ quoted, listed, levelKeys, itemKeys, frameKeys }, minLength, maxLength) {
  const level = objectOf(levelKeys, {
    limit: amount(quoted),
    totalQuantity: amount(quoted),
    orderCount: amount(false),
  });
  const side = fc.array(level, { minLength, maxLength, size: 'max' }).map((levels) => `[${levels}]`);
  const symbol = fc.constantFrom('"A/B"', '""', '"é€ ]},{"');
  const item = objectOf(itemKeys, { symbol, halted: fc.constant('false'), buy: side, sell: side });
  const text = item.map((json) => JSON.stringify(`{"channel":"orderbook","data":[${json}]}`));
  const event = text.map((json) => (listed ? `[${json}]` : json));
  return objectOf(frameKeys, { type: fc.constant('"data"'), id: fc.nat().map((id) => `"${id}"`), event });
}

/** A frame to learn from, and another of its layout. */
const pair = fc
  .record({
    quoted: fc.boolean(),
    listed: fc.boolean(),
    levelKeys: orderOf('limit', 'totalQuantity', 'orderCount'),
    itemKeys: orderOf('symbol', 'halted', 'buy', 'sell'),
    frameKeys: orderOf('type', 'id', 'event'),
  })
  .chain((spelling) => fc.tuple(framesOf(spelling, 2, 3), framesOf(spelling, 0, 12)));

/** As text, so that the order of keys counts. */
function opened(frame) {
  const open = (event) => (event instanceof ParsedEvent ? event.value : parseJson(event));
  const event = Array.isArray(frame.event) ? frame.event.map(open) : open(frame.event);
  return JSON.stringify({ ...frame, event }, (_, value) => (Object.is(value, -0) ? 'minus zero' : value));
}

const frameOf = (event) => JSON.stringify({ type: 'data', id: '1', event });
const byLayout = (reader, text) => reader.read(text).event instanceof ParsedEvent;

describe('A 21X layout', () => {
  it('reads every frame of its kind as the parser does, in any order of keys and at any depth', () => {
    fc.assert(
      fc.property(pair, ([lesson, frame]) => {
        assert.equal(opened(new Layout(JSON.parse(lesson)).read(frame)), opened(parseJson(frame)));
      }),
      { ...RUNS, numRuns: 300 },
    );
  });

  it('takes a damaged frame only where the parser does, and then agrees with it', () => {
    const outcomes = { read: 0, declined: 0 };
    const added = fc.constantFrom('', '\\"', ...'"\\,:[]{}01-.e \n\0');
    const damages = fc.array(fc.tuple(fc.nat(), fc.nat(2), added), { minLength: 150, maxLength: 150 });
    fc.assert(
      fc.property(pair, damages, ([lesson, frame], edits) => {
        const layout = new Layout(JSON.parse(lesson));
        for (const [place, cut, piece] of edits) {
          const at = place % (frame.length + 1);
          const text = frame.slice(0, at) + piece + frame.slice(at + cut);
          const value = layout.read(text);
          outcomes[value ? 'read' : 'declined']++;
          if (value) assert.equal(opened(value), opened(parseJson(text)), text);
        }
      }),
      { ...RUNS, numRuns: 200 },
    );
    assert.ok(outcomes.read > 1000 && outcomes.declined > 10_000, JSON.stringify(outcomes));
  });

  it('declines a list with a comma too many or too few', () => {
    const layout = new Layout(JSON.parse(frameOf('[{"a":1},{"a":2}]')));
    for (const event of ['[{"a":1},]', '[,{"a":1}]', '[{"a":1}{"a":2}]', '[{"a":1},{"b":2}]', '[{"a":1}']) {
      assert.equal(layout.read(frameOf(event)), undefined, event);
    }
  });
});

describe("A 21X socket's frames", () => {
  it('are read by layout from the second of each kind on', () => {
    const reader = new FrameReader();
    const kinds = ['{"last":1.50}', '{"buy":[{"a":"1"},{"a":"2"}]}'].map(frameOf);
    assert.deepEqual(
      [...kinds, ...kinds, ...kinds].map((text) => byLayout(reader, text)),
      [false, false, true, true, true, true],
    );
  });

  it('are left to the parser when their keys, their escapes, their numbers or their spaces are unusual', () => {
    for (const event of [
      '{"__proto__":1}',
      '{"a.*":1}',
      '{"a`${b}":1}',
      '{"a":"\\""}',
      '{"a": 1}',
      '{"a":-1}',
      '{"a":1e3}',
      '{"a":',
      '',
    ]) {
      const reader = new FrameReader();
      for (let time = 0; time < 3; time++)
        assert.deepEqual(reader.read(frameOf(event)), { type: 'data', id: '1', event });
    }
  });

  it("are not let past the parser's limit on nesting", () => {
    const reader = new FrameReader();
    const nested = (depth) => frameOf('['.repeat(depth) + ']'.repeat(depth));
    const [allowed, refused] = [nested(LIMITS.nesting), nested(LIMITS.nesting + 1)];
    for (const text of [allowed, refused]) reader.read(text);
    assert.deepEqual([byLayout(reader, allowed), byLayout(reader, refused)], [true, false]);
  });

  it('teach seldom when no two are alike, and still do when they settle', () => {
    const reader = new FrameReader();
    const frames = Array.from({ length: 500 }, (_, index) => frameOf(`{"key${index}":1}`));
    for (const text of frames) reader.read(text);
    assert.equal(frames.filter((text) => byLayout(reader, text)).length, 8);
    assert.ok(Array.from({ length: 1000 }, () => byLayout(reader, frames[499])).at(-1));
  });

  it('are read where Node.js may not make code from strings', () => {
    const script = `const { FrameReader } = require(process.argv[1]);
      const reader = new FrameReader();
      console.log(JSON.stringify([1, 2].map(() => reader.read(process.argv[2]))[1]));`;
    const args = [require.resolve('../../../dist/venues/21x/frames'), frameOf('{"a":1}')];
    const printed = execFileSync(process.execPath, ['--disallow-code-generation-from-strings', '-e', script, ...args]);
    assert.equal(printed.toString().trim(), args[1]);
  });
});

describe("The config node's copy of a 21X book", () => {
  const eventOf = (buy) => readBook({ data: [{ buy }] });

  it('is the book of the last frame that the decoder took, whatever a flow did to that', () => {
    const odd = fc.constantFrom('9'.repeat(100), `1.${'9'.repeat(99)}`, '1e99', '1e-99', '-0', '007', '0', 5, 1e21);
    const value = fc.oneof(odd, odd, bare);
    const level = fc.record({ limit: fc.option(value), totalQuantity: value, orderCount: fc.option(fc.nat()) });
    let taken = 0;
    fc.assert(
      fc.property(fc.array(fc.array(level, { maxLength: 3 }), { maxLength: 4 }), (sides) => {
        const [memory, book] = [new BookMemory(true), new OrderBook()];
        let whole = false;
        for (const buy of sides) {
          try {
            memory.absorb(eventOf(buy), ({ bids }) => bids.forEach((each) => each.fill('spoilt')));
          } catch (error) {
            assert.equal(error.name, 'InvalidData');
            continue;
          }
          book.apply(eventOf(buy));
          whole = true;
          taken++;
        }
        const held = memory.current().map(({ bids, auction }) => [bids, auction]);
        assert.deepEqual(held, whole ? [[book.top().bids, book.auction()]] : []);
      }),
      RUNS,
    );
    assert.ok(taken > 500, `only ${taken} were taken`);
  });

  it('refuses too many levels at once', () => {
    const buy = new Array(LIMITS.levelsPerSide + 1).fill({ limit: '1', totalQuantity: '1' });
    assert.throws(() => new BookMemory(true).absorb(eventOf(buy), assert.fail), /limit of 200000 levels/);
  });
});
