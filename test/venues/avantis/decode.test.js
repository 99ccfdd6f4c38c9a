const assert = require('node:assert/strict');
const { bookDecoder, tickerDecoder, tradeDecoder } = require('../../../dist/venues/avantis/decode');

function decoded(decode, ...frames) {
  const events = [];
  for (const frame of frames) decode(frame, (event) => events.push(event));
  return events;
}

const bidOffer = (fields) => ({
  bidOffer: { stockId: 7, action: 'U', bids: [], offers: [], snapshotChecksum: '4000000000', ...fields },
});
const stockPrice = (fields) => ({
  stockPrice: {
    ...{ stockId: 7, exchangeId: 4, rowNo: 91, settradeDateTime: '2024-03-04T11:14:53Z' },
    ...{ executePrice: '41.25', volume: 300, value: '12375', bidside: true, isBid: true, offerside: false },
    ...{ accVolume: 120100, accValue: 4954, highestPrice: '42', lowestPrice: '40.75', lastOpenPrice: '41' },
    ...{ lastClosePrice: '40.0000', lastCloseDate: '2024-03-01T00:00:00Z', ...fields },
  },
});

describe('Avantis decoders', () => {
  it('keeps auction levels apart from a crossed snapshot', () => {
    const bids = [
      ['B:ATC', '700'],
      ['42.50', '600'],
    ];
    const offers = [
      ['O:ATC', '900'],
      ['40', '100'],
    ];
    assert.deepEqual(decoded(bookDecoder(7), bidOffer({ action: 'S', bids, offers })), [
      {
        ...{ type: 'book-update', time: null, action: 'snapshot', bids: [['42.50', '600']], asks: [['40', '100']] },
        auction: { bids: [['ATC', '700']], asks: [['ATC', '900']] },
        checksum: { scheme: 'avantis', value: 4000000000 },
        extra: null,
      },
    ]);
  });

  it('reads inserts and updates as totals', () => {
    const events = decoded(bookDecoder(7), ...['I', 'U'].map((action) => bidOffer({ action, bids: [['41', '5']] })));
    for (const event of events)
      assert.deepEqual([event.action, event.bids, event.auction], ['change', [['41', '5']], null]);
  });

  it('removes a deleted level whether its volume is the old one, zero or absent', () => {
    const frame = bidOffer({ action: 'D', bids: [['41', '500'], ['40', '0'], ['39']], offers: [['O:ATO', '9']] });
    const [event] = decoded(bookDecoder(7), frame);
    assert.deepEqual(
      event.bids,
      ['41', '40', '39'].map((price) => [price, '0']),
    );
    assert.deepEqual(event.auction, { bids: [], asks: [['ATO', '0']] });
  });

  for (const [fields, cause] of [
    [{ action: 'X' }, /action must be S, I, U or D/],
    [{ stockId: 8 }, /of stock 8/],
    [{ bids: null }, /bids must be a list/],
    [{ offers: [['41']] }, /a volume must be a decimal/],
    [{ snapshotChecksum: 'abc' }, /snapshotChecksum/],
    [{ snapshotChecksum: '4294967296' }, /32-bit/],
  ]) {
    it(`refuses a book frame with ${JSON.stringify(fields)}`, () => {
      assert.throws(() => decoded(bookDecoder(7), bidOffer(fields)), cause);
    });
  }

  it('reads a trade, and keeps every other field', () => {
    const [{ extra, ...trade }] = decoded(tradeDecoder(7, 0), stockPrice());
    const time = Date.UTC(2024, 2, 4, 11, 14, 53);
    assert.deepEqual(trade, { type: 'trade', time, id: '91', price: '41.25', size: '300', side: 'buy' });
    const { executePrice, volume, rowNo, ...others } = stockPrice().stockPrice;
    assert.deepEqual([executePrice, volume, rowNo, extra], ['41.25', 300, 91, others]);
  });

  it('gives a side only where the flags name one', () => {
    const flags = [
      [false, true],
      [false, false],
      [true, true],
    ];
    const frames = flags.map(([bidside, offerside], rowNo) => stockPrice({ bidside, offerside, rowNo }));
    assert.deepEqual(
      decoded(tradeDecoder(7, 0), ...frames).map(({ side }) => side),
      ['sell', null, null],
    );
  });

  it('sends a trade that comes twice once', () => {
    assert.equal(decoded(tradeDecoder(7, 0), stockPrice(), stockPrice(), stockPrice({ rowNo: 92 })).length, 2);
  });

  it('reads a time marked Z as Bangkok time when told to, but not one with an offset', () => {
    const frames = [stockPrice(), stockPrice({ rowNo: 92, settradeDateTime: '2024-03-04T11:14:53+07:00' })];
    const times = decoded(tradeDecoder(7, 7 * 3_600_000), ...frames).map(({ time }) => time);
    assert.deepEqual(times, [Date.UTC(2024, 2, 4, 4, 14, 53), Date.UTC(2024, 2, 4, 4, 14, 53)]);
  });

  it('reads a ticker, with turnover in baht and null for a field that is missing', () => {
    const catalog = { byId: (id) => ({ name: `Stock ${id}` }) };
    const [ticker] = decoded(tickerDecoder(7, 0, catalog), stockPrice({ lowestPrice: undefined }));
    assert.deepEqual(ticker.values, {
      ...{ name: 'Stock 7', currency: 'THB', last: '41.25', lastSize: '300', open: '41', high: '42', low: null },
      ...{ previousClose: '40.0000', changeFrom: '40.0000', volume: '120100', quoteVolume: '4954000' },
    });
    assert.equal(ticker.extra.accValue, 4954);
  });
});
