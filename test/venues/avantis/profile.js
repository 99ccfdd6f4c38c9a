const variant = (protocol) => ({
  name: protocol,
  config: { protocol },
  simulator: { settings: { protocol } },
  // Only downstream of a verify node: the checksum is all that this venue offers.
  reveals: { lost: true, doubled: true, swapped: true },
  wholeBooks: false,
});

module.exports = {
  variants: [variant('legacy'), variant('modern')],
  subscribe: {
    book: { symbols: '15594' },
    trades: { symbols: '15594' },
    ticker: { symbols: '15594' },
    raw: { symbols: '15594', path: 'subscription { stockPrice(stockIdIn: [{symbol}]) { executePrice } }' },
  },
  refusal: { credentials: { apiKey: 'the-wrong-key' }, simulator: { credentials: { apiKey: 'the-right-key' } } },
};
