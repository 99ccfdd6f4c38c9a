const assert = require('node:assert/strict');
const { OrderBook } = require('../../dist');
const { describeBook, describeStale } = require('../../dist/book/describe');

const HEADER = { venue: 'v', symbol: 's', time: null, received: 1, origin: 'live' };
const ALL = { imbalanceLevels: 2, weightedMid: true, cumulative: true, fillSize: '4' };
const levels = (text) => (text ? text.split(' ').map((level) => level.split('x')) : []);

function describeLevels(bids, asks, view = {}, auction = null) {
  const book = new OrderBook();
  book.apply({ action: 'snapshot', bids, asks, auction });
  return describeBook(book, HEADER, { depth: 10, numbers: 'string', ...view });
}
const show = (bids, asks, ...more) => describeLevels(levels(bids), levels(asks), ...more);

describe('a book payload', () => {
  it('has an exact mid and spread, and says when it is crossed', () => {
    const quote = ({ mid, spread, crossed }) => [mid, spread, crossed];
    assert.deepEqual(quote(show('0.1x1', '0.2x1')), ['0.15', '0.1', false]);
    assert.deepEqual(quote(show('152.5x1', '138.5x1')), ['145.5', '-14', true]);
    assert.deepEqual(quote(show('5x1', '5.0x1')), ['5', '0', false]);
    assert.deepEqual(quote(show('1x1', '1.000000000000000001x1')), [
      '1.0000000000000000005',
      '0.000000000000000001',
      false,
    ]);
    assert.deepEqual(quote(show('1x1', '')), [null, null, false]);
  });

  it('groups bids down and asks up, before depth cuts them', () => {
    const book = show('100.4x1 100x0.1 99.9x2 99.5x3 99.4x1', '100.5x1 100.6x2 101x3 101.1x1', {
      group: '0.5',
      depth: 2,
    });
    assert.deepEqual([book.bids, book.asks], [levels('100x1.1 99.5x5'), levels('100.5x1 101x5')]);
    assert.deepEqual([book.bestBid, book.group, book.levels], ['100.4', '0.5', { bids: 5, asks: 4 }]);
    const negative = show('-0.1x1', '-0.1x1', { group: '1' });
    assert.deepEqual([negative.bids, negative.asks], [levels('-1x1'), levels('0x1')]);
    assert.equal(show('1.5x1', '', { group: '0' }).group, null);
  });

  it('adds up the order counts of a step when all of its levels have one', () => {
    const counted = levels('2.5x1 2.1x1 1.5x1').map((level) => [...level, 2]);
    assert.deepEqual(describeLevels([...counted, ['1.1', '1']], [], { group: '1' }).bids, [
      ['2', '2', 4],
      ['1', '2'],
    ]);
  });

  it('has no analytics unless they are asked for', () => {
    assert.equal(show('1x1', '2x1').analytics, null);
    assert.deepEqual(show('1x1', '2x1', { weightedMid: true }).analytics, {
      ...{ imbalance: null, weightedMid: '1.5', cumulative: null, buy: null, sell: null },
    });
  });

  it('takes its analytics from the levels held, whatever depth is sent', () => {
    assert.deepEqual(show('99x3 98x3 97x50', '100x1 102x1 104x8', { ...ALL, depth: 2 }).analytics, {
      imbalance: '0.5',
      weightedMid: '99.75',
      cumulative: { bids: ['3', '6'], asks: ['1', '2'] },
      buy: {
        size: '4',
        filled: '4',
        averagePrice: '102.5',
        worstPrice: '104',
        slippage: '2.5',
        slippagePercent: '2.5',
      },
      sell: {
        ...{ size: '4', filled: '4', averagePrice: '98.75', worstPrice: '98', slippage: '0.25' },
        slippagePercent: `0.${'25'.repeat(17)}`,
      },
    });
  });

  it('gives no price for a size that the book cannot fill', () => {
    const { buy, sell, imbalance, weightedMid } = show('99x1 98x3', '', ALL).analytics;
    assert.deepEqual([buy.filled, buy.averagePrice, buy.slippage], ['0', null, null]);
    assert.deepEqual([sell.filled, sell.worstPrice, imbalance, weightedMid], ['4', '98', '1', null]);
    assert.equal(show('99x1.5', '', ALL).analytics.sell.filled, '1.5');
  });

  it('turns every amount into a number for charts', () => {
    const book = show('99x5', '100x5', { ...ALL, group: '1', numbers: 'number' }, { bids: [['ATO', '7']], asks: [] });
    assert.doesNotMatch(JSON.stringify(book), /"-?\d/);
    assert.deepEqual([book.bids, book.mid, book.auction.bids], [[[99, 5]], 99.5, [['ATO', 7]]]);
  });

  it('has the same keys when stale, and no price', () => {
    const stale = describeStale(HEADER, 'gap', { depth: 10, numbers: 'number', ...ALL });
    assert.deepEqual(Object.keys(stale), Object.keys(show('1x1', '2x1')));
    const { bids, asks, bestBid, bestAsk, mid, spread, analytics } = stale;
    assert.deepEqual([bids, asks, bestBid, bestAsk, mid, spread], [[], [], null, null, null, null]);
    assert.deepEqual([analytics.imbalance, analytics.weightedMid, analytics.buy.averagePrice], [null, null, null]);
  });
});
