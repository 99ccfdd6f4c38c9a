const { bareNumbers } = require('../../support/bare-numbers');

function forgeBook(text, { book }) {
  const frame = JSON.parse(text);
  if (!frame.topic?.includes('.depth.')) return undefined;
  const side = (levels) => levels.map(([price, amount]) => ({ price, amount, count: 1 }));
  return bareNumbers({ ...frame, data: { Buy: side(book.bids), Sell: side(book.asks) } }, ['price', 'amount']);
}

module.exports = { forgeBook };
