function forgeBook(text, { book }) {
  const frame = JSON.parse(text);
  if (frame.type !== 'data') return undefined;
  const event = JSON.parse([frame.event].flat()[0]);
  const side = (levels) => levels.map(([limit, totalQuantity]) => ({ orderCount: 1, limit, totalQuantity }));
  Object.assign(event.data[0], { buy: side(book.bids), sell: side(book.asks) });
  const encoded = JSON.stringify(event);
  return JSON.stringify({ ...frame, event: Array.isArray(frame.event) ? [encoded] : encoded });
}

module.exports = { forgeBook };
