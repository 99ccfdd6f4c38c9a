// The order books that run side by side. Of the peers only the book classes are loaded, so nothing can dial out.
const assert = require('node:assert/strict');
const { join } = require('node:path');
const { OrderBook } = require('../../dist');
const { parseJson } = require('../../dist/model/json');
const { costOf, interleave, median, micros, ratioOf } = require('./measure');

const peer = (path) => require(join(__dirname, '../node_modules', path));

// Each side makes a book, as a function that takes a frame's text and gives the best `depth` levels of each side.
// `format.read` picks `{ action, bids, asks, depth }` out of a parsed frame, and is the same for all.

function ours({ read }) {
  const book = new OrderBook();
  return (text, depth) => {
    book.apply(read(parseJson(text)));
    return book.top(depth);
  };
}

/** As a program might use the package's export. It is exact only where a venue quotes its numbers. */
function oursAfterJsonParse({ read }) {
  const book = new OrderBook();
  return (text, depth) => {
    book.apply(read(JSON.parse(text)));
    return book.top(depth);
  };
}

/** As in `handleDelta` of its Binance and OKX clients. Its socket also runs a regular expression, which is left out. */
function ccxt({ read, kept }) {
  const { OrderBook: CcxtBook } = peer('ccxt/dist/cjs/src/base/ws/OrderBook.js');
  const { safeFloat } = peer('ccxt/dist/cjs/src/base/functions/type.js');
  const book = new CcxtBook({}, kept);
  const store = (side, deltas) => {
    for (let index = 0; index < deltas.length; index++) {
      side.store(safeFloat(deltas[index], 0), safeFloat(deltas[index], 1));
    }
  };
  return (text, depth) => {
    const { action, bids, asks } = read(JSON.parse(text));
    if (action === 'snapshot') book.reset({});
    store(book.asks, asks);
    store(book.bids, bids);
    book.limit();
    return { bids: firstRows(book.bids, depth), asks: firstRows(book.asks, depth) };
  };
}

/** `slice` would build another side, with an index of its own, and cost ccxt far more. */
function firstRows(side, depth) {
  const rows = new Array(Math.min(depth, side.length));
  for (let index = 0; index < rows.length; index++) rows[index] = side[index];
  return rows;
}

/** Levels are mapped as in its mappers, and read through the iterators that are its only way to the top ten. */
function tardis({ read }) {
  const { OrderBook: TardisBook } = peer('tardis-dev/dist/orderbook.js');
  const book = new TardisBook();
  const mapLevel = (level) => ({ price: Number(level[0]), amount: Number(level[1]) });
  const take = (iterator, depth) => {
    const levels = [];
    for (let next; levels.length < depth && !(next = iterator.next()).done;) levels.push(next.value);
    return levels;
  };
  return (text, depth) => {
    const { action, bids, asks } = read(JSON.parse(text));
    book.update({ isSnapshot: action === 'snapshot', bids: bids.map(mapLevel), asks: asks.map(mapLevel) });
    return { bids: take(book.bids(), depth), asks: take(book.asks(), depth) };
  };
}

const BOOKS = { ours, oursAfterJsonParse, ccxt, tardis };
const SIDES = { ...BOOKS, floor: () => (text) => JSON.parse(text) };

function asNumbers({ bids, asks }) {
  const pair = (level) =>
    Array.isArray(level) ? `${Number(level[0])} ${Number(level[1])}` : pair(Object.values(level));
  return `${bids.map(pair)} | ${asks.map(pair)}`;
}

/** The top ten must agree after every frame, and the best `whole` levels after the last. */
function checkAgreement(format, frames, whole) {
  const books = Object.entries(BOOKS).map(([name, make]) => [name, make(format)]);
  frames.forEach((text, index) => {
    const depth = index === frames.length - 1 ? whole : 10;
    const [expected, ...others] = books.map(([, step]) => asNumbers(step(text, depth)));
    others.forEach((top, at) => assert.equal(top, expected, `${books[at + 1][0]} differs at frame ${index}`));
  });
}

/** `run(step)` prepares a round, and gives the part of it that is timed. */
async function race(format, count, run) {
  // Each result is kept for a moment, so that the compiler cannot leave out the work of making it.
  const kept = [];
  const round = (make) => () => {
    const step = make(format);
    return costOf(
      run((text, depth) => (kept[0] = step(text, depth))),
      count,
    );
  };
  const sides = Object.fromEntries(Object.entries(SIDES).map(([name, make]) => [name, round(make)]));
  const costs = await interleave(sides, { rounds: 11, warmUps: 2 });
  const best = median(costs.ccxt) < median(costs.tardis) ? costs.ccxt : costs.tardis;
  return {
    ratio: ratioOf(best, costs.ours),
    figures: {
      ours: micros(costs.ours),
      ccxt: micros(costs.ccxt),
      'tardis-dev': micros(costs.tardis),
      'JSON.parse': micros(costs.floor),
      'ours after JSON.parse': micros(costs.oursAfterJsonParse),
    },
  };
}

/** Strings as a socket gives them: flat, and not pieces of another. */
const asReceived = (text) => Buffer.from(text).toString();

module.exports = { asReceived, checkAgreement, race };
