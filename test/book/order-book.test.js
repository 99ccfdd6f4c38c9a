const assert = require('node:assert/strict');
const Decimal = require('decimal.js').clone({ precision: 100 });
const fc = require('fast-check');
const { InvalidData, OrderBook } = require('../../dist');
const { LIMITS } = require('../../dist/model/limits');

function bookOf(bids, asks = [], more = {}) {
  const book = new OrderBook();
  book.apply({ action: 'snapshot', bids, asks, ...more });
  return book;
}

const prices = (levels) => levels.map(([price]) => price);

/** The plainest book that could be right. */
class Model {
  sides = { bids: new Map(), asks: new Map() };

  apply(update) {
    for (const [name, side] of Object.entries(this.sides)) {
      if (update.action !== 'change') side.clear();
      if (update.action === 'reset') continue;
      for (const level of update[name]) {
        const value = new Decimal(level[0]);
        if (new Decimal(level[1]).isZero()) side.delete(value.toFixed());
        else side.set(value.toFixed(), { value, level });
      }
      if (!update.depth) continue;
      for (const { value } of this.sorted(name).slice(update.depth)) side.delete(value.toFixed());
    }
  }

  sorted(name) {
    return [...this.sides[name].values()].sort((a, b) => (name === 'bids' ? -1 : 1) * a.value.cmp(b.value));
  }

  top() {
    return { bids: this.sorted('bids').map(({ level }) => level), asks: this.sorted('asks').map(({ level }) => level) };
  }
}

describe('OrderBook', () => {
  it('equals a naive decimal.js model after every update', () => {
    const spellings = [(n) => `${n}`, (n) => `${n}.00`, (n) => `${n}0e-1`, (n) => `${n}.000000000000000000`];
    const price = fc.oneof(
      fc.tuple(fc.constantFrom(...spellings), fc.integer({ min: -20, max: 200 })).map(([spell, n]) => spell(n)),
      // Enough prices with one double between them to fill several chunks.
      fc.nat(150).map((n) => `7.${String(n).padStart(22, '0')}`),
    );
    const size = fc.constantFrom('0', '0.000', '0e5', '1', '2.50', '1e21', '0.0000001');
    const level = fc.oneof(fc.tuple(price, size), fc.tuple(price, size, fc.nat(9))).map((entry) => [...entry]);
    const levels = fc.array(level, { maxLength: 250, size: 'max' });
    const update = fc.record({
      action: fc.constantFrom('change', 'change', 'change', 'change', 'change', 'snapshot', 'sorted', 'reset'),
      bids: levels,
      asks: levels,
      depth: fc.constantFrom(null, null, null, null, 1, 48, 100),
    });
    const property = fc.property(fc.array(update, { minLength: 4, maxLength: 10 }), (updates) => {
      const [book, model] = [new OrderBook(), new Model()];
      for (const drawn of updates) {
        const next = drawn.action === 'sorted' ? { ...drawn, ...model.top(), action: 'snapshot' } : drawn;
        book.apply(next);
        model.apply(next);
        const { bids, asks } = model.top();
        assert.deepEqual(book.top(), { bids, asks });
        assert.deepEqual(book.top(70), { bids: bids.slice(0, 70), asks: asks.slice(0, 70) });
        assert.deepEqual([...book.walk('asks')], asks);
        assert.deepEqual(book.levels(), { bids: bids.length, asks: asks.length });
      }
    });
    fc.assert(property, { seed: 2, numRuns: 40 });
  });

  it('stays in order while a deep side is emptied level by level', () => {
    const levels = Array.from({ length: 500 }, (_, index) => [String(index + 1), '1']);
    const book = bookOf([], levels);
    for (let step = 0; levels.length > 0; step++) {
      const [[price]] = levels.splice((step * 37) % levels.length, 1);
      book.apply({ action: 'change', bids: [], asks: [[price, '0']] });
      assert.deepEqual(book.top().asks, levels);
    }
  });

  it('sorts by value and keeps each spelling', () => {
    const huge = '1000000000000000000000';
    const levels = [
      ['3.426e-05', '1'],
      ['0.0000001', huge],
    ];
    assert.deepEqual(bookOf(levels.toReversed(), levels).top(), { bids: levels, asks: levels.toReversed() });
  });

  it('removes a level that is named in another spelling', () => {
    const book = bookOf([['100.50', '2.000']]);
    book.apply({ action: 'change', bids: [['100.5', '0']], asks: [] });
    assert.deepEqual(book.top(), { bids: [], asks: [] });
  });

  it('tells apart prices that share a double', () => {
    const close = ['1.000000000000000001', '1.000000000000000002'];
    const levels = close.map((price) => [price, '1']);
    const { bids, asks } = bookOf(levels, levels).top();
    assert.deepEqual([prices(bids), prices(asks)], [close.toReversed(), close]);
  });

  it('takes numbers as amounts, and passes over text after the size', () => {
    assert.deepEqual(bookOf([[1.5, 2]], [['3', '4', '1618678134.49']]).top(), {
      bids: [['1.5', '2']],
      asks: [['3', '4']],
    });
  });

  it('keeps auction levels by label', () => {
    const book = bookOf([], [], { auction: { bids: [['ATO', '1']], asks: [['ATO', '2']] } });
    const change = (auction) => book.apply({ action: 'change', bids: [], asks: [], auction });
    change(null);
    change({ bids: [['ATO', '5']], asks: [] });
    assert.deepEqual(book.auction(), { bids: [['ATO', '5']], asks: [['ATO', '2']] });
    change({ bids: [['ATO', '0']], asks: [['ATO', '0']] });
    assert.equal(book.auction(), null);
    change({ bids: [['ATC', '1']] });
    book.apply({ action: 'snapshot', bids: [], asks: [] });
    assert.equal(book.auction(), null);
  });

  it('shares no array with an update or a reader', () => {
    const [level, label] = [
      ['1', '2'],
      ['ATO', '3'],
    ];
    const book = bookOf([level], [], { auction: { bids: [label], asks: [] } });
    for (const held of [level, label, book.top().bids[0], book.auction().bids[0]]) held[1] = '9';
    assert.deepEqual([book.top().bids, book.auction().bids], [[['1', '2']], [['ATO', '3']]]);
  });

  const REFUSED = [
    [{ action: 'update' }, /action must be .* not "update"/],
    [{ asks: undefined }, /asks must be a list, not nothing/],
    [{ asks: [{ price: '1' }] }, /asks\[0\], a level must be \[price, size\], not an object/],
    [{ asks: [['1,5', '1']] }, /asks\[0\], the price must be a decimal number, not "1,5"/],
    [{ asks: [[NaN, '1']] }, /the price must be a decimal number/],
    [{ asks: [['1']] }, /the size must be a decimal number, not nothing/],
    [{ asks: [['1', '-1']] }, /the size must be 0 or more/],
    [{ asks: [['1', '1', 1.5]] }, /order count must be a whole number/],
    [{ asks: [['1E+999999999', '1']] }, /exponent past the limit/],
    [{ depth: -1 }, /depth must be a whole number/],
    [{ auction: { bids: [['ATO', 'x']] } }, /auction\.bids, the size must be/],
    [{ auction: { asks: Array.from({ length: 17 }, (_, n) => [`L${n}`, '1']) } }, /limit of 16 labels/],
  ];
  it('refuses an update that is not valid, names the cause, and stays as it was', () => {
    for (const action of ['change', 'snapshot']) {
      for (const [fault, message] of REFUSED) {
        const book = bookOf([['1', '1']]);
        const apply = () => book.apply({ action, bids: [['2', '2']], asks: [], ...fault });
        assert.throws(apply, (error) => error instanceof InvalidData && message.test(error.message), String(message));
        assert.deepEqual(book.top(), { bids: [['1', '1']], asks: [] });
      }
    }
  });

  it('holds a shuffled side at the limit, and refuses one more level', () => {
    const most = LIMITS.levelsPerSide;
    const levels = Array.from({ length: most }, (_, index) => [String(((index * 7919) % most) + 1), '1']);
    const book = bookOf(levels);
    book.apply({ action: 'change', bids: [[String(most), '2']], asks: [] });
    assert.throws(() => book.apply({ action: 'change', bids: [['0.5', '1']], asks: [] }), /limit of 200000 levels/);
    assert.throws(() => bookOf([...levels, ['0.5', '1']]), /limit of 200000 levels/);
    assert.deepEqual([book.levels().bids, book.top(1).bids], [most, [[String(most), '2']]]);
  });
});
