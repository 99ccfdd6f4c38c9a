// Judges every book that leaves the flow by the simulator's own. It shares no code with the product.

function textOf({ bids, asks }) {
  let text = '';
  for (const [price, size] of bids) text += `${price}:${size} `;
  text += '|';
  for (const [price, size] of asks) text += `${price}:${size} `;
  return text;
}

/** Whether `shown` is `real` with further levels after its worst ones. */
function exceeds(shown, real) {
  const sides = shown.split('|');
  return shown !== real && real.split('|').every((side, index) => sides[index].startsWith(side));
}

/**
 * A live book is wrong if the simulator never had it (`invented`, or `surplus` where only its last levels are too
 * many), if a newer one was shown before it (`older`), or if it is not the current one although nothing is under way
 * (`behind`).
 */
class Oracle {
  liveBooks = 0;
  staleBooks = 0;

  /** `wrong(kind, detail)` hears of each wrong book. */
  constructor(simulator, symbols, wrong) {
    this.simulator = simulator;
    this.wrong = wrong;
    // `reached` is the place in `past` of the newest book that was shown. `shown` is null while the book is stale.
    this.books = new Map(symbols.map((symbol) => [symbol, { past: [], reached: 0, shown: null }]));
    this.record();
  }

  /** Call after each step of the simulator. */
  record() {
    for (const [symbol, { past }] of this.books) past.push(textOf(this.simulator.book(symbol)));
  }

  see(payload) {
    const { symbol, state, bids, asks, bestBid, bestAsk } = payload;
    const book = this.books.get(symbol);
    const text = textOf(payload);
    if (!book) return this.wrong('invented', `nobody asked for ${symbol}`);
    if (state !== 'live') {
      this.staleBooks++;
      book.shown = null;
      if (bids.length + asks.length > 0 || bestBid !== null || bestAsk !== null) {
        this.wrong('invented', `the stale book of ${symbol} has prices`);
      }
      return;
    }
    this.liveBooks++;
    book.shown = text;
    const place = book.past.indexOf(text, book.reached);
    if (place >= 0) book.reached = place;
    else this.wrong(this.classify(book), this.describe(symbol));
    if (bestBid !== (bids[0]?.[0] ?? null) || bestAsk !== (asks[0]?.[0] ?? null)) {
      this.wrong('invented', `the best prices of ${symbol} are not those of its levels`);
    }
  }

  /** The receiver is a new node, which has been shown nothing. What was shown before still bars older books. */
  restarted() {
    for (const book of this.books.values()) book.shown = null;
  }

  /** The symbols whose books are live. */
  live() {
    return [...this.books.keys()].filter((symbol) => this.books.get(symbol).shown !== null);
  }

  /** The symbols whose books are live, and have not caught up with the simulator. */
  behind() {
    return this.live().filter((symbol) => {
      const { shown, past } = this.books.get(symbol);
      // A surplus was reported when it was seen. An earlier book that merely had more levels was not.
      return shown !== past.at(-1) && (past.includes(shown) || !exceeds(shown, past.at(-1)));
    });
  }

  allExact() {
    return [...this.books.values()].every(({ shown, past }) => shown === past.at(-1));
  }

  /** Call when nothing is under way. */
  judgeAtRest() {
    for (const symbol of this.behind()) this.wrong('behind', this.describe(symbol));
  }

  /** Call when all are exact. From then on, any earlier book is wrong anyway. */
  forgetPast() {
    for (const book of this.books.values()) Object.assign(book, { past: book.past.slice(-1), reached: 0 });
  }

  classify({ shown, past, reached }) {
    if (past.includes(shown)) return 'older';
    return past.slice(reached).some((real) => exceeds(shown, real)) ? 'surplus' : 'invented';
  }

  describe(symbol) {
    const { shown, past } = this.books.get(symbol);
    return `${symbol} shows\n  ${shown}\nand the simulator has\n  ${past.at(-1)}`;
  }
}

module.exports = { Oracle };
