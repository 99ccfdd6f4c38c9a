const assert = require('node:assert/strict');
const { Gap, InvalidData } = require('../../../dist/model/errors');
const account = require('../../../dist/venues/ethereal/decoders/account');
const { bookDecoder } = require('../../../dist/venues/ethereal/decoders/book');
const { tickerReader, tradeDecoder } = require('../../../dist/venues/ethereal/decoders/market');
const { SOCKET_IO, WEBSOCKET } = require('../../../dist/venues/ethereal/protocols');
const { ALICE, BOB, BTC } = require('./support');

const T = 1_800_000_000_000;
const legacy = { protocol: SOCKET_IO, only: null, nameOf: (id) => (id === BTC ? 'BTCUSD' : id) };
const modern = { protocol: WEBSOCKET, only: null, nameOf: (ticker) => ticker };

function decode(decoder, ...frames) {
  const events = [];
  for (const frame of frames) decoder(frame, (event) => events.push(event));
  return events;
}

describe('Ethereal decoders', () => {
  describe('books', () => {
    const frame = (t, pt, b = [['10', '1']], a = []) => ({ s: 'BTCUSD', t, pt, b, a });
    const book = (...frames) => decode(bookDecoder(WEBSOCKET), ...frames);
    const update = { type: 'book-update', auction: null, checksum: null, extra: null };

    it('takes the first L2Book for the snapshot, although it names a previous time', () => {
      assert.deepEqual(
        book(frame(T, T - 200, [['64000', '1.50']], [['64001', '2']]), frame(T + 200, T, [['64000', '0']])),
        [
          { ...update, time: T, action: 'snapshot', bids: [['64000', '1.50']], asks: [['64001', '2']] },
          { ...update, time: T + 200, action: 'change', bids: [['64000', '0']], asks: [] },
        ],
      );
    });

    it('reads BookDepth with quoted times and bare levels, and never chains on its publish time', () => {
      const events = decode(
        bookDecoder(SOCKET_IO),
        { productId: BTC, timestamp: `${T}`, asks: [[64001, '1e-3']], bids: [], t: T + 5 },
        { productId: BTC, timestamp: T + 200, previousTimestamp: T, asks: [], bids: [['63999', '4']] },
      );
      assert.deepEqual(events, [
        { ...update, time: T, action: 'snapshot', bids: [], asks: [['64001', '0.001']], extra: { t: T + 5 } },
        { ...update, time: T + 200, action: 'change', bids: [['63999', '4']], asks: [] },
      ]);
    });

    it('sees a gap in a newer frame that does not follow the last, or names no previous time', () => {
      assert.throws(() => book(frame(1), frame(3, 2)), Gap);
      assert.throws(() => book(frame(1), frame(3)), Gap);
    });

    it('skips a frame that the book already holds', () => {
      const times = book(frame(2, 1), frame(1, 0), frame(3, 2), frame(3, 2), frame(2, 1), frame(4, 3));
      assert.deepEqual(
        times.map(({ time }) => time),
        [2, 3, 4],
      );
    });

    it('does not take a frame that removes a level for a snapshot', () => {
      assert.throws(() => book(frame(2, 1, [], [['11', '0.000']])), Gap);
    });

    it('sees a gap when the snapshot arrives after the diff that follows it', () => {
      assert.throws(() => book(frame(3, 2), frame(2, 1, [['10', '2']], [['11', '2']])), Gap);
    });

    it('refuses levels that are negative, cut short or of the wrong type', () => {
      for (const level of [['10', '-1'], ['-10', '1'], ['10'], ['10', null], 'x']) {
        assert.throws(() => book(frame(1, 0, [level])), { name: 'InvalidData' });
      }
    });
  });

  describe('tickers', () => {
    const sent = ({ values }) => Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));

    it('reads every field of a Ticker, and names it from the product list', () => {
      const instrument = { symbol: 'BTCUSD', id: BTC, name: 'BTC-USD', extra: { quoteTokenName: 'USD' } };
      const event = tickerReader(
        WEBSOCKET,
        instrument,
      )({
        ...{ s: 'BTCUSD', t: T, bidPx: '64000', askPx: '64002', bidAmt: '0.3', askAmt: '0.7', markPx: '64001.5' },
        ...{ markPx24h: '62000', oi: '120.25', fr1h: '-0.00002', vol24h: '77', novel: 1 },
      });
      assert.deepEqual([event.time, event.extra], [T, { novel: 1 }]);
      assert.deepEqual(sent(event), {
        ...{ name: 'BTC-USD', currency: 'USD', bid: '64000', ask: '64002', bidSize: '0.3', askSize: '0.7' },
        ...{ mark: '64001.5', changeFrom: '62000', openInterest: '120.25', fundingRate: '-0.00002', volume: '77' },
      });
    });

    it('reads a MarketPrice, which has no time', () => {
      const prices = { bestBidPrice: '1.5', bestAskPrice: '1.7', oraclePrice: '1.6', price24hAgo: '2' };
      const event = tickerReader(SOCKET_IO)({ productId: BTC, ...prices });
      assert.deepEqual([event.time, sent(event)], [null, { bid: '1.5', ask: '1.7', mark: '1.6', changeFrom: '2' }]);
    });

    it('leaves a missing field alone, and clears a price that is empty or zero', () => {
      const event = tickerReader(WEBSOCKET)({ s: 'BTCUSD', t: T, bidPx: '', askPx: '0' });
      assert.deepEqual(sent(event), { bid: null, ask: null });
    });
  });

  describe('trades', () => {
    const trade = { type: 'trade', time: T, id: 't1', price: '64000', size: '0.02' };

    it('reads both spellings, with 0 as a buy and 1 as a sell', () => {
      const short = { s: 'BTCUSD', t: T, d: [{ id: 't1', px: '64000', sz: '0.02', sd: 0, sids: [ALICE, BOB] }] };
      const long = { productId: BTC, data: [{ id: 't1', price: '64000', filled: '0.02', takerSide: 1, createdAt: T }] };
      assert.deepEqual(decode(tradeDecoder(WEBSOCKET), short), [
        { ...trade, side: 'buy', extra: { sids: [ALICE, BOB] } },
      ]);
      assert.deepEqual(decode(tradeDecoder(SOCKET_IO), long), [{ ...trade, side: 'sell', extra: {} }]);
    });

    it('emits the readable items of a frame before it reports an unreadable one', () => {
      const events = [];
      const d = [
        { id: 'a', px: '1', sz: '1', sd: 2 },
        { id: 'b', px: '1', sz: '1', sd: 1 },
      ];
      assert.throws(() => tradeDecoder(WEBSOCKET)({ t: T, d, batch: 7 }, (event) => events.push(event)), InvalidData);
      assert.deepEqual(
        events.map(({ id, extra }) => [id, extra]),
        [['b', { batch: 7 }]],
      );
    });
  });

  describe('account events', () => {
    const order = {
      ...{ type: 'order', symbol: 'BTCUSD', time: T, id: 'o1', clientId: 'mine', side: 'sell', orderType: 'limit' },
      ...{ status: 'open', price: '64000', size: '3', filled: '1' },
    };
    const fill = {
      ...{ type: 'fill', symbol: 'BTCUSD', time: T, id: 'f1', orderId: 'o1', side: 'buy', price: '64000' },
      ...{ size: '0.5', fee: '-0.1', maker: true },
    };
    const transfer = { type: 'transfer', symbol: 'USD', time: T, id: 'x1', currency: 'USD', amount: '50', fee: '1' };

    it('reads an order over Socket.IO', () => {
      const extra = {
        ...{ productId: BTC, status: 'FILLED_PARTIAL', availableQuantity: '2', reduceOnly: false, close: false },
        ...{ createdAt: T - 9, sender: '0x1', stopPrice: '0', stopType: 1, stopPriceType: 0, timeInForce: 'GTD' },
        ...{ expiresAt: 1_800_000_600, postOnly: true, groupContingencyType: 1, groupId: 'g' },
      };
      const item = {
        id: 'o1',
        clientOrderId: 'mine',
        type: 'LIMIT',
        quantity: '3',
        side: 1,
        price: '64000',
        filled: '1',
      };
      const frame = { data: [{ ...item, subaccountId: ALICE, updatedAt: T, ...extra }] };
      assert.deepEqual(decode(account.orderDecoder(legacy), frame), [{ ...order, extra }]);
    });

    it('reads an order over WebSocket, at the time of its frame', () => {
      const extra = {
        st: 'NEW',
        aqty: '2',
        sn: '',
        t: T - 9,
        ro: false,
        cl: false,
        et: 1,
        tr: 'NOT_TRIGGERED',
        rr: 'x',
      };
      const item = { id: 'o1', cloid: 'mine', otyp: 'LIMIT', qty: '3', sd: 1, px: '64000', fill: '1', s: 'BTCUSD' };
      const frame = { t: T, d: [{ ...item, sid: ALICE, ...extra }] };
      assert.deepEqual(decode(account.orderDecoder(modern), frame), [{ ...order, extra }]);
    });

    it('names every status, and leaves an unknown one and empty fields null', () => {
      const statuses = ['NEW', 'PENDING', 'FILLED_PARTIAL', 'FILLED', 'REJECTED', 'CANCELED', 'EXPIRED', 'constructor'];
      const d = statuses.map((st) => ({ id: 'o1', st, px: '', cloid: '' }));
      const events = decode(account.orderDecoder(modern), { t: T, d });
      assert.deepEqual(
        events.map(({ status }) => status),
        ['open', 'pending', 'open', 'filled', 'rejected', 'cancelled', 'expired', null],
      );
      assert.deepEqual([events[0].price, events[0].clientId], [null, null]);
    });

    it('reads a fill in both spellings', () => {
      const longExtra = { clientOrderId: 'mine', type: 'LIMIT', reduceOnly: false, productId: BTC };
      const long = { id: 'f1', orderId: 'o1', price: '64000', filled: '0.5', side: 0, feeUsd: '-0.1', isMaker: true };
      assert.deepEqual(
        decode(account.fillDecoder(legacy), { data: [{ ...long, subaccountId: ALICE, createdAt: T, ...longExtra }] }),
        [{ ...fill, extra: longExtra }],
      );
      const extra = { cloid: 'mine', typ: 'LIMIT', ro: false };
      const short = { id: 'f1', oid: 'o1', px: '64000', sz: '0.5', sd: 0, s: 'BTCUSD', fee: '-0.1', m: true, t: T };
      assert.deepEqual(decode(account.fillDecoder(modern), { t: T + 1, d: [{ ...short, sid: ALICE, ...extra }] }), [
        { ...fill, extra },
      ]);
    });

    it('reads a position', () => {
      const item = { id: 'p1', sid: ALICE, s: 'ETHUSD', sd: 1, sz: '-2', cost: '6000', rpnl: '-3', fpnl: '0.4' };
      assert.deepEqual(
        decode(account.positionDecoder(modern), { t: T, d: [{ ...item, fee: '1', lpx: '3500', pfee: '2' }] }),
        [
          {
            ...{ type: 'position', symbol: 'ETHUSD', time: T, id: 'p1', side: 'sell', size: '-2', cost: '6000' },
            ...{ realizedPnl: '-3', fundingPnl: '0.4', fee: '1', liquidationPrice: '3500', extra: { pfee: '2' } },
          },
        ],
      );
    });

    it('reads a transfer in both spellings, and Meridian’s conversion', () => {
      const longExtra = {
        tokenAddress: '0x2',
        initiatedBlockNumber: '7',
        lzDestinationEid: 30,
        finalizedTransactionHash: '0x3',
      };
      const long = {
        id: 'x1',
        status: 'PENDING',
        subaccountId: ALICE,
        tokenName: 'USD',
        type: 'WITHDRAW',
        amount: '50',
      };
      assert.deepEqual(decode(account.transferDecoder(legacy), { ...long, fee: '1', createdAt: T, ...longExtra }), [
        { ...transfer, kind: 'withdraw', status: 'pending', extra: longExtra },
      ]);
      const extra = { tAddr: '0x2', toTName: 'USDG', toTAddr: '0x4' };
      const short = { t: T, id: 'x1', sid: ALICE, tName: 'USD', typ: 'CONVERT', st: 'COMPLETED', amt: '50', fee: '1' };
      assert.deepEqual(decode(account.transferDecoder(modern), { ...short, ...extra }), [
        { ...transfer, kind: 'convert', status: 'completed', extra },
      ]);
    });

    it('reads a liquidation for each position, or one for the account where none is listed', () => {
      const whole = { type: 'liquidation', symbol: null, time: T, price: null, size: null, extra: {} };
      const d = [
        { s: 'BTCUSD', px: '58000', sz: '0.1' },
        { s: 'ETHUSD', px: '2900', sz: '4' },
      ];
      assert.deepEqual(decode(account.liquidationDecoder(legacy), { subaccountId: ALICE, liquidatedAt: T }), [whole]);
      assert.deepEqual(
        decode(account.liquidationDecoder(modern), { sid: ALICE, t: T, d }, { sid: ALICE, t: T, d: [] }),
        [
          { ...whole, symbol: 'BTCUSD', price: '58000', size: '0.1' },
          { ...whole, symbol: 'ETHUSD', price: '2900', size: '4' },
          whole,
        ],
      );
    });
  });
});
