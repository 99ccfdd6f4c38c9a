const assert = require('node:assert/strict');
const { conflationArguments } = require('../../../dist/venues/six/conflation');
const { tickerDecoder } = require('../../../dist/venues/six/ticker');
const { tradesDecoder } = require('../../../dist/venues/six/trades');
const { reader, SWISS } = require('./support');

describe('SIX ticker', () => {
  const read = reader(tickerDecoder);

  it('reads every field and the lookup of a START', () => {
    const [event] = read(`{"type":"START","streamId":"a","requestedId":"UBSG_4","requestedScheme":"TICKER_BC",
      "qualityOfService":"REAL_TIME",
      "lookup":{"listingName":"UBS GROUP N","marketName":"SIX SX","listingCurrency":"CHF","listingStatus":"ACTIVE"},
      "last":{"value":31.10,"size":12,"unixTimestamp":1800000003.999999},
      "bestBid":{"value":31.09,"size":1,"unixTimestamp":1.8E9},"bestAsk":{"value":31.11,"size":2},"mid":{"value":31.1},
      "open":{"value":30},"high":{"value":32},"low":{"value":29},"close":{"value":30.5},"volume":{"value":900},
      "cumulatedValue":{"value":2.79E4},"vwap":{"value":31.000000000000000001},"settlementPrice":{"value":-0.5},
      "openInterest":{"value":7}}`);
    assert.deepEqual(event, {
      type: 'ticker',
      time: 1800000003999,
      values: {
        name: 'UBS GROUP N',
        currency: 'CHF',
        last: '31.10',
        lastSize: '12',
        bid: '31.09',
        bidSize: '1',
        ask: '31.11',
        askSize: '2',
        open: '30',
        high: '32',
        low: '29',
        previousClose: '30.5',
        changeFrom: '30.5',
        volume: '900',
        quoteVolume: '27900',
        vwap: '31.000000000000000001',
        settlement: '-0.5',
        openInterest: '7',
      },
      extra: {
        marketCode: '4',
        marketName: 'SIX SX',
        listingStatus: 'ACTIVE',
        qualityOfService: 'REAL_TIME',
        mid: '31.1',
      },
    });
  });

  it('clears what an image lacks, and names the market by its code', () => {
    const [{ values, extra }] = read({ type: 'SNAPSHOT', bestBid: null, high: { value: 32 } });
    assert.deepEqual(
      Object.entries(values).filter(([, value]) => value !== null),
      [['high', '32']],
    );
    assert.equal(values.bid, null);
    assert.deepEqual(extra, { ...SWISS, mid: null });
  });

  it('changes only what an UPDATE holds, and reads an ISO time', () => {
    const [event] = read({ type: 'UPDATE', low: null, high: { value: 33, timestamp: '2027-01-15T09:00:01+01:00' } });
    assert.deepEqual([event.values, event.time], [{ high: '33' }, 1800000001000]);
  });

  it('takes a best price of 0 as an empty side', () => {
    assert.deepEqual(read({ type: 'UPDATE', bestAsk: { value: 0, size: 0 } })[0].values, { ask: null, askSize: null });
  });

  it('refuses wrong types and impossible values', () => {
    const wrong = [{ last: 5 }, { last: { value: true } }, { volume: { value: -1 } }, { low: { unixTimestamp: 1e13 } }];
    for (const fields of wrong) assert.throws(() => read({ type: 'UPDATE', ...fields }), { name: 'InvalidData' });
  });
});

describe('SIX trades', () => {
  const last = { value: 31.1, size: 12, unixTimestamp: 1800000000.000001 };

  it('gives no trade for the image, or for its last trade sent again', () => {
    const read = reader(tradesDecoder);
    assert.deepEqual(
      [
        { type: 'START', last },
        { type: 'UPDATE', last },
      ].flatMap(read),
      [],
    );
    assert.deepEqual(read({ type: 'UPDATE', last: { ...last, unixTimestamp: 1800000000.000002 } }), [
      {
        type: 'trade',
        time: 1800000000000,
        id: null,
        price: '31.1',
        size: '12',
        side: null,
        extra: { ...SWISS, volume: null },
      },
    ]);
  });

  it('tells two equal trades from a repeated one by the day’s volume', () => {
    const messages = [12, 24, 24].map((value) => ({ type: 'UPDATE', last, volume: { value } }));
    assert.deepEqual(
      messages.flatMap(reader(tradesDecoder)).map(({ extra }) => extra.volume),
      ['12', '24'],
    );
  });

  it('gives no trade for a value with no size, as an index has', () => {
    assert.deepEqual(reader(tradesDecoder)({ type: 'UPDATE', last: { value: 12000.5, size: null } }), []);
  });
});

describe('SIX conflation', () => {
  it('spells any period as each dialect wants it', () => {
    const periods = [
      ['5s', 'PT5S', '5s'],
      ['1500ms', 'PT1.5S', '1500ms'],
      ['1000ns', 'PT0.000001S', '1000ns'],
      ['2 min', 'PT120S', '120s'],
      ['PT1M0.3S', 'PT60.3S', '60300ms'],
    ];
    for (const [given, current, draft] of periods) {
      assert.deepEqual(conflationArguments(given, 'current'), [
        'conflationType: INTERVAL',
        `conflationPeriod: "${current}"`,
      ]);
      assert.deepEqual(conflationArguments(given, 'draft'), [
        'conflationType: INTERVAL',
        `conflationInterval: "${draft}"`,
      ]);
    }
  });

  it('asks for none when the period is empty or zero', () => {
    assert.deepEqual(
      ['', '0', '0ms', 'PT0S'].flatMap((period) => conflationArguments(period, 'current')),
      [],
    );
  });
});
