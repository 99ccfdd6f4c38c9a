/** A whole minute. */
const T = 1_790_000_040_000;

let ids = 0;

/** A trade so many ms after `T`, which reached us 20 ms later. */
function trade(after, price, size = '1', more = {}) {
  const time = T + after;
  const id = String(++ids);
  return {
    type: 'trade',
    venue: 'six',
    symbol: 'A',
    time,
    received: time + 20,
    origin: 'live',
    id,
    price,
    size,
    ...more,
  };
}

function feedStatus(after, more) {
  const since = T + after;
  const header = { type: 'feed-status', venue: 'six', symbol: 'A', time: null, received: since, origin: 'live' };
  return { ...header, account: null, channel: 'trades', state: 'live', reason: null, since, missed: null, ...more };
}

module.exports = { T, feedStatus, trade };
