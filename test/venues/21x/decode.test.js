const assert = require('node:assert/strict');
const { parseJson } = require('../../../dist/model/json');
const { newestOnly, readBook, readTicker } = require('../../../dist/venues/21x/decode');

const TIME = '2025-06-02T10:00:00.250Z';
const EPOCH = Date.UTC(2025, 5, 2, 10, 0, 0, 250);

const event = (fields, more = '') =>
  parseJson(`{"channel":"any",${more}"data":[{"symbol":"ABC/EUR","time":"${TIME}",${fields}}]}`);

describe('21X tickers', () => {
  it('reads the documented spelling, and keeps the digits of bare numbers', () => {
    const fields =
      '"lastPrice":7.10,"bestBid":7.000000000000000001,"bestBidQuantity":40,"bestAsk":7.2,"bestAskQuantity":2.5e-7';
    assert.deepEqual(readTicker(event(fields)), {
      type: 'ticker',
      time: EPOCH,
      values: { last: '7.10', bid: '7.000000000000000001', bidSize: '40', ask: '7.2', askSize: '0.00000025' },
      extra: {},
    });
  });

  it('reads the SDK’s spelling, and keeps unknown fields', () => {
    const fields =
      '"lastPrice":"7.1000000","bestBuyLimit":"7.0000000","bestBuyQuantity":"40.0000000",' +
      '"bestSellLimit":"7.2000000","bestSellQuantity":"2.5000000","halted":false';
    const { values, extra } = readTicker(event(fields, '"type":"full",'));
    assert.deepEqual(Object.values(values), ['7.1000000', '7.0000000', '40.0000000', '7.2000000', '2.5000000']);
    assert.deepEqual(extra, { type: 'full', halted: false });
  });

  it('clears a side that is left out, but not the last trade', () => {
    const { values } = readTicker(event('"bestBuyLimit":"7","bestBuyQuantity":"1"'));
    assert.deepEqual(values, { last: undefined, bid: '7', bidSize: '1', ask: null, askSize: null });
  });
});

describe('21X books', () => {
  it('reads the documented spelling as a whole book', () => {
    const fields =
      '"buy":[{"limit":7.05,"totalQuantity":40,"orderCount":3},{"limit":7,"totalQuantity":0.50,"orderCount":1}],' +
      '"sell":[{"limit":7.2,"totalQuantity":1000000000000000000000,"orderCount":2}]';
    assert.deepEqual(readBook(event(fields)), {
      type: 'book-update',
      time: EPOCH,
      action: 'snapshot',
      bids: [
        ['7.05', '40', 3],
        ['7', '0.50', 1],
      ],
      asks: [['7.2', '1000000000000000000000', 2]],
      auction: null,
      checksum: null,
      extra: {},
    });
  });

  it('reads the SDK’s spelling, where a missing side is empty', () => {
    const book = readBook(
      event('"sell":[{"orderCount":2,"totalQuantity":"9.0000000","limit":"7.2000000"}]', '"type":"full",'),
    );
    assert.deepEqual([book.bids, book.asks, book.extra], [[], [['7.2000000', '9.0000000', 2]], { type: 'full' }]);
  });

  it('keeps orders with no limit out of the ladder', () => {
    const book = readBook(
      event('"buy":[{"orderCount":1,"totalQuantity":"5"},{"orderCount":1,"totalQuantity":"2","limit":"7"}]'),
    );
    assert.deepEqual([book.bids, book.auction], [[['7', '2', 1]], { bids: [['MARKET', '5']], asks: [] }]);
  });

  it('does not take an event that calls itself a delta for a whole book', () => {
    assert.throws(() => readBook(event('"buy":[]', '"type":"DELTA",')), {
      name: 'InvalidData',
      message: /not a whole/,
    });
  });

  it('keeps a field named __proto__ as data', () => {
    const { extra } = readBook(event('"__proto__":{"polluted":1}'));
    assert.equal(JSON.stringify(extra), '{"__proto__":{"polluted":1}}');
    assert.equal(extra.polluted, undefined);
  });

  for (const [fields, message] of [
    ['"buy":{}', /side of the book must be a list/],
    ['"buy":[7]', /level must be an object/],
    ['"buy":[{"limit":7}]', /totalQuantity must be a decimal/],
    ['"buy":[{"limit":"","totalQuantity":1}]', /limit must be a decimal/],
    ['"buy":[{"limit":-7,"totalQuantity":1}]', /limit cannot be negative/],
    ['"buy":[{"limit":7,"totalQuantity":"-1"}]', /totalQuantity cannot be negative/],
    ['"buy":[{"limit":7,"totalQuantity":1,"orderCount":1.5}]', /orderCount must be a whole number/],
    ['"buy":[{"limit":1E+999999999,"totalQuantity":1}]', /exponent past the limit/],
    ['"time":"yesterday"', /time must be an ISO 8601 time/],
  ]) {
    it(`refuses ${fields}`, () => assert.throws(() => readBook(event(fields)), { name: 'InvalidData', message }));
  }
});

describe('the order of 21X’s items', () => {
  function decoder() {
    const decode = newestOnly(readTicker);
    const prices = [];
    const at = (ms, lastPrice) => {
      const time = ms === null ? undefined : new Date(ms).toISOString();
      decode({ data: [{ time, lastPrice }] }, ({ values }) => prices.push(values.last));
    };
    return { at, prices };
  }

  it('drops an item that was overtaken, and keeps those with the same time or none', () => {
    const { at, prices } = decoder();
    [2000, 1999, 2000, null, 1999, 2001].forEach((time, index) => at(time, index));
    assert.deepEqual(prices, ['0', '2', '3', '5']);
  });

  it('is not frozen by one time that lies far ahead', () => {
    const { at, prices } = decoder();
    at(9_000_000, 1);
    assert.throws(() => at(1000, 2), { name: 'InvalidData', message: /8999 s older/ });
    at(2000, 3);
    assert.deepEqual(prices, ['1', '3']);
  });
});
