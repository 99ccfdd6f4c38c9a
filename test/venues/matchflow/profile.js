const { matchflow } = require('../../../dist/venues/matchflow');

const symbols = matchflow.demo.symbols[0];
const { account } = matchflow.demo;

module.exports = {
  variants: [
    {
      name: 'MatchFlow',
      config: {},
      simulator: {},
      reveals: { lost: false, doubled: false, swapped: false },
      wholeBooks: true,
    },
  ],
  subscribe: {
    book: { symbols },
    trades: { symbols },
    ticker: { symbols },
    candles: { symbols },
    orders: { account },
    fills: { account },
    balances: { account },
    raw: { symbols, path: 'market.{symbol}.bbo' },
  },
  refusal: null,
};
