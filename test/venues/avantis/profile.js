const { forgeBook } = require('./forge');

const variant = (protocol) => ({
  name: protocol,
  config: { protocol },
  simulator: { settings: { protocol } },
  // Only downstream of a verify node: the checksum is all that this venue offers.
  reveals: { lost: true, doubled: true, swapped: true },
  wholeBooks: false,
  // Nothing orders its frames, so a late one that restores an earlier book also fits its own checksum.
  rewinds: true,
  // For about so many updates, a new verify node cannot tell a lost deletion of the worst row from the venue's habit.
  learnsWithin: 200,
  checksums: true,
});

module.exports = {
  variants: [variant('legacy'), variant('modern')],
  subscribe: {
    book: { symbols: '15594' },
    trades: { symbols: '15594' },
    ticker: { symbols: '15594' },
    raw: { symbols: '15594', path: 'subscription { stockPrice(stockIdIn: [{symbol}]) { executePrice } }' },
  },
  forgeBook,
  refusal: { credentials: { apiKey: 'the-wrong-key' }, simulator: { credentials: { apiKey: 'the-right-key' } } },
};
