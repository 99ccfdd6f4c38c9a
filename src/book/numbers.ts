/** The `numbers` setting for a book, whose amounts lie in nested lists. */
import type { Amount, Book, FillEstimate, Sides } from '../model/messages';

const toNumber = (amount: Amount | null): number | null => (amount === null ? null : Number(amount));

function convertColumn({ bids, asks }: Sides<Amount[]>, column: number): void {
  for (const level of bids) level[column] = Number(level[column]);
  for (const level of asks) level[column] = Number(level[column]);
}

function convertFill(fill: FillEstimate<Amount> | null): void {
  if (!fill) return;
  for (const key of Object.keys(fill) as (keyof FillEstimate)[]) {
    if (fill[key] !== null) fill[key] = Number(fill[key]);
  }
}

/** Turns every amount into a number, in place. */
export function bookToNumbers(book: Book<Amount>): void {
  convertColumn(book, 0);
  convertColumn(book, 1);
  if (book.auction) convertColumn(book.auction, 1);
  book.bestBid = toNumber(book.bestBid);
  book.bestAsk = toNumber(book.bestAsk);
  book.mid = toNumber(book.mid);
  book.spread = toNumber(book.spread);
  book.group = toNumber(book.group);
  const { analytics } = book;
  if (!analytics) return;
  const { cumulative } = analytics;
  analytics.imbalance = toNumber(analytics.imbalance);
  analytics.weightedMid = toNumber(analytics.weightedMid);
  analytics.cumulative = cumulative && { bids: cumulative.bids.map(Number), asks: cumulative.asks.map(Number) };
  convertFill(analytics.buy);
  convertFill(analytics.sell);
}
