const assert = require('node:assert/strict');
const { parseJson } = require('../../../dist/model/json');
const { createAdapter } = require('../../../dist/venues/matchflow/adapter');

const ADDRESS = `0x1${'a'.repeat(39)}`;
const SENT = 1700000000500;
const AT = '"2023-11-14T22:13:20.250+0000"';
const AT_MS = 1700000000250;
const catalog = {
  find: async () => null,
  load: async () => undefined,
  byId: (id) => (id === '7' ? { symbol: 'FC-USDT' } : undefined),
};
const adapter = createAdapter({ rest: null, catalog });
const OPTIONS = { step: 'step0', interval: '1min', history: 0, model: '1', path: 'market.{symbol}.bbo' };

async function decode(channel, data, { symbol = 'FC-USDT', source = 0 } = {}) {
  const plan = await adapter.plan({ channel, symbol, account: ADDRESS, options: OPTIONS });
  const events = [];
  const push = parseJson(`{"topic":"any","timestamp":${SENT},"data":${data}}`);
  plan.sources[source].decoder()(push, (event) => events.push(event));
  assert.equal(events.length, 1);
  return events[0];
}

const TICK = `{"id":55,"productId":7,"granularity":1,"open":9.000000000000000000,"high":12.50,"low":1E+1,"close":11.25,
  "baseCurrencyVolume":0E-18,"quoteCurrencyVolume":1234.123456789012345678,"count":6,
  "createTime":"2023-11-14T22:13:00.000+0000","updateTime":${AT}}`;
const order = (changes) =>
  JSON.stringify({ id: 8, clientOrderId: null, productId: 7, type: 'Limit', side: 'Buy', status: 'New', ...changes });

describe('MatchFlow decoders', () => {
  it('read a depth as a snapshot, with every digit and no exponent', async () => {
    const buy = '{"price":1234.123456789012345678,"amount":1.5E-7,"count":2},{"price":0.00,"amount":1E+3,"count":1}';
    assert.deepEqual(await decode('book', `{"Buy":[${buy}],"Sell":[{"price":1300,"amount":0.50,"count":4}]}`), {
      type: 'book-update',
      time: SENT,
      action: 'snapshot',
      bids: [
        ['1234.123456789012345678', '0.00000015', 2],
        ['0.00', '1000', 1],
      ],
      asks: [['1300', '0.50', 4]],
      auction: null,
      checksum: null,
      extra: null,
    });
  });

  it('read empty sides, leave out a level that has just emptied, and keep unknown fields', async () => {
    const event = await decode('book', '{"Buy":[],"Sell":[{"price":5.0,"amount":0E-18,"count":0}],"halted":true}');
    assert.deepEqual([event.bids, event.asks, event.extra], [[], [], { halted: true }]);
  });

  it('read a trade, and give the decimals in extra one spelling', async () => {
    const data = `{"id":31,"productId":7,"takerOrderId":9,"makerOrderId":8,"price":12.50,"amount":80,"side":"Sell",
      "takerFee":1,"makerFee":8E-7,"status":"OnChainFailed","txHash":null,"txNonce":0,"createTime":${AT},
      "updateTime":${AT},"funds":1E+3}`;
    assert.deepEqual(await decode('trades', data), {
      type: 'trade',
      time: AT_MS,
      id: '31',
      price: '12.50',
      size: '80',
      side: 'sell',
      extra: {
        productId: 7,
        takerOrderId: 9,
        makerOrderId: 8,
        takerFee: '1',
        makerFee: '0.0000008',
        status: 'OnChainFailed',
        txHash: null,
        txNonce: 0,
        updateTime: JSON.parse(AT),
        funds: '1000',
      },
    });
  });

  it('read a time in each form that a Jackson of any age writes', async () => {
    const iso = ['.250+0000', '.250+00:00', '.250Z', '.250000Z', '.250000000Z'].map(
      (end) => `"2023-11-14T22:13:20${end}"`,
    );
    for (const time of [...iso, '"2023-11-15T06:13:20.250+0800"']) {
      assert.equal((await decode('trades', `{"price":1,"amount":1,"createTime":${time}}`)).time, AT_MS, time);
    }
    assert.equal((await decode('ticker', '{"quoteTime":"2023-11-14T22:13:20Z"}')).time, 1700000000000);
  });

  it('read a best bid and offer, where an empty side clears its values', async () => {
    const data = `{"product":"FC-USDT","quoteTime":"2023-11-14T22:13:20.250Z","bid":null,"bidAmount":null,"bidCount":0,
      "ask":12.50,"askAmount":3.25,"askCount":2}`;
    assert.deepEqual(await decode('ticker', data), {
      type: 'ticker',
      time: AT_MS,
      values: { bid: null, bidSize: null, ask: '12.50', askSize: '3.25' },
      extra: { bidCount: 0, askCount: 2 },
    });
  });

  it('measure the change from the open of the last 24 hours', async () => {
    const { values, extra, time } = await decode('ticker', TICK, { source: 1 });
    assert.deepEqual(values, {
      changeFrom: '9.000000000000000000',
      last: '11.25',
      open: '9.000000000000000000',
      high: '12.50',
      low: '10',
      volume: '0.000000000000000000',
      quoteVolume: '1234.123456789012345678',
    });
    assert.deepEqual([time, extra.count], [SENT, 6]);
  });

  it('read a candle whose open lies below its low, and time it by the push', async () => {
    assert.deepEqual(await decode('candles', TICK), {
      type: 'candle',
      time: SENT,
      interval: '1min',
      start: 1699999980000,
      open: '9.000000000000000000',
      high: '12.50',
      low: '10',
      close: '11.25',
      volume: '0.000000000000000000',
      quoteVolume: '1234.123456789012345678',
      vwap: null,
      trades: 6,
      closed: false,
      extra: { id: 55, productId: 7, granularity: 1, updateTime: JSON.parse(AT) },
    });
  });

  it('read a balance change that has only the total, or only the available part', async () => {
    const change = (balance, available) =>
      `{"type":"Withdraw","accountId":4,"currency":"FC","balance":${balance},"available":${available},"changeTime":${AT_MS}}`;
    const common = { type: 'balance', time: AT_MS, currency: 'FC', reason: 'Withdraw', extra: { accountId: 4 } };
    const all = { symbol: null };
    assert.deepEqual(await decode('balances', change('7.50', null), all), {
      ...common,
      total: '7.50',
      available: null,
    });
    assert.deepEqual(await decode('balances', change(null, '0E-2'), all), {
      ...common,
      total: null,
      available: '0.00',
    });
  });

  it('read a matched order', async () => {
    const match = { taker: false, completed: false, eventType: 'OrderMatched' };
    const amounts = { price: 12.5, amount: 4, tradePrice: 12.5, tradeAmount: 1, tradeFee: 1e-7, filledFunds: 12.5 };
    const data = order({ ...match, ...amounts, clientOrderId: 'mine', status: 'Open', filledAmount: 1 });
    assert.deepEqual(await decode('orders', data), {
      type: 'order',
      symbol: 'FC-USDT',
      time: SENT,
      id: '8',
      clientId: 'mine',
      side: 'buy',
      orderType: 'limit',
      status: 'open',
      price: '12.5',
      size: '4',
      filled: '1',
      extra: {
        ...match,
        productId: 7,
        status: 'Open',
        tradePrice: '12.5',
        tradeAmount: '1',
        tradeFee: '0.0000001',
        filledFunds: '12.5',
      },
    });
  });

  it('map each order status, and keep an unknown one in extra', async () => {
    const given = ['New', 'Pending', 'Open', 'Cancelling', 'Cancelled', 'Filled', 'constructor'];
    const events = await Promise.all(given.map((status) => decode('orders', order({ status, tradePrice: null }))));
    const expected = ['pending', 'pending', 'open', 'cancelling', 'cancelled', 'filled', null];
    assert.deepEqual(
      events.map(({ status, extra }) => [status, extra.status]),
      expected.map((status, index) => [status, given[index]]),
    );
  });

  it('do not pass off the money of a market buy as its size', async () => {
    const buy = await decode('orders', order({ type: 'Market', price: 0, amount: 500 }));
    assert.deepEqual([buy.price, buy.size, buy.extra.funds], [null, null, '500']);
    assert.equal((await decode('orders', order({ type: 'Market', side: 'Sell', amount: 500 }))).size, '500');
  });

  it('name the product of a wildcard event, or else give its id', async () => {
    assert.equal((await decode('orders', order(), { symbol: '*' })).symbol, 'FC-USDT');
    assert.equal((await decode('orders', order({ productId: 9 }), { symbol: null })).symbol, '9');
  });

  it('read a fill', async () => {
    const data = `{"id":31,"productId":7,"orderId":8,"orderType":"Limit","orderSide":"Sell","tradePrice":12.50,
      "tradeAmount":0.4,"tradeFee":0E-3,"taker":false,"tradeTime":${AT_MS}}`;
    assert.deepEqual(await decode('fills', data), {
      type: 'fill',
      symbol: 'FC-USDT',
      time: AT_MS,
      id: '31',
      orderId: '8',
      side: 'sell',
      price: '12.50',
      size: '0.4',
      fee: '0.000',
      maker: true,
      extra: { productId: 7, orderType: 'Limit' },
    });
  });

  it('leave raw data as it was spelled', async () => {
    assert.deepEqual(await decode('raw', '{"a":0E-18,"b":[1]}'), {
      type: 'raw',
      time: SENT,
      data: { a: '0E-18', b: [1] },
    });
  });

  it('name what is wrong with data that they cannot read', async () => {
    for (const [channel, data, message] of [
      ['book', '{"Buy":[]}', /Sell must be a list, not nothing/],
      ['book', '{"Buy":[[1,2]],"Sell":[]}', /level must be an object/],
      ['book', '{"Buy":[{"price":1,"amount":-0.5}],"Sell":[]}', /amount cannot be negative/],
      ['book', '{"Buy":[{"price":1E+999999999,"amount":1}],"Sell":[]}', /exponent past the limit/],
      ['trades', '{"price":1,"amount":1,"side":"Up"}', /side must be "Buy" or "Sell"/],
      ['trades', '{"price":1,"amount":1,"createTime":"2023-13-14T22:13:20.250+0000"}', /ISO 8601/],
      ['trades', 'null', /data must be an object/],
      ['ticker', '{"bid":true}', /bid must be a decimal/],
      ['candles', '{"open":1}', /createTime must be/],
      ['orders', order({ id: null }), /id must be an id/],
    ]) {
      await assert.rejects(decode(channel, data), { name: 'InvalidData', message });
    }
  });
});

describe('MatchFlow plans', () => {
  it('refuse a request that would name another topic or path than it seems to', async () => {
    for (const [channel, symbol, account, path, message] of [
      ['raw', 'BTC-USDT.trade', null, 'market.{symbol}.detail', /has a dot/],
      ['raw', null, null, 'market.{symbol}.bbo', /needs a topic/],
      ['raw', null, null, 'order.*', /account is missing/],
      ['fills', null, '../products', '', /0x and 40 hex digits/],
    ]) {
      const request = { channel, symbol, account, options: { path } };
      await assert.rejects(adapter.plan(request), { name: 'Refusal', message });
    }
  });
});
