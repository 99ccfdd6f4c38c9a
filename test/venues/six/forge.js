const { bareNumbers } = require('../../support/bare-numbers');

/** Levels go by position, so a change restates each side, and clears the positions that its removals leave empty. */
function positions(side, levels, changes = []) {
  const cleared = changes.filter(([, size]) => size === '0').map(() => ['0', '0']);
  return [...levels, ...cleared].map(([value, size], index) => ({ position: index + 1, side, value, size }));
}

function forgeBook(text, { book, change }) {
  const frame = JSON.parse(text);
  const [message] = [frame.data?.startStream].flat();
  if (!message) return undefined;
  const orderBook = [...positions('BID', book.bids, change?.bids), ...positions('ASK', book.asks, change?.asks)];
  Object.assign(message, { orderBook, bestBid: undefined, bestAsk: undefined });
  return bareNumbers(frame, ['value', 'size']);
}

module.exports = { forgeBook };
