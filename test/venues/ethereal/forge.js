const SOCKET_IO = '42/v1/stream,';

function forgeBook(text, { book, change }) {
  const { bids, asks } = change ?? book;
  if (text.startsWith(`${SOCKET_IO}["BookDepth"`)) {
    const [name, data] = JSON.parse(text.slice(SOCKET_IO.length));
    return SOCKET_IO + JSON.stringify([name, { ...data, bids, asks }]);
  }
  if (!text.startsWith('{"e":"L2Book"')) return undefined;
  const frame = JSON.parse(text);
  return JSON.stringify({ ...frame, data: { ...frame.data, b: bids, a: asks } });
}

module.exports = { forgeBook };
