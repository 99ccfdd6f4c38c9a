const { str: crc32 } = require('crc-32');

/** The vendor's text: every level by falling price, which for an uncrossed book is the offers backwards, then the bids. */
function checksum({ bids, asks }) {
  const entries = (levels, letter) => levels.map(([price, size]) => `${price}|${letter}:${size}`);
  return String(crc32([...entries(asks, 'O').reverse(), ...entries(bids, 'B')].join(',')) >>> 0);
}

function forgeBook(text, { book, change }) {
  const frame = JSON.parse(text);
  const item = frame.payload?.data?.bidOffer;
  if (!item) return undefined;
  const { bids, asks } = change ?? book;
  Object.assign(item, { action: change ? 'U' : 'S', bids, offers: asks, snapshotChecksum: checksum(book) });
  return JSON.stringify(frame);
}

module.exports = { forgeBook };
