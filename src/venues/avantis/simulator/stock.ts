import { str as crc32 } from 'crc-32';
import type { SimulatedBook } from '../../../model/simulator';
import { Market, type MarketShape, type Print, type Quote } from '../../../simulation/market';
import { fixed, trimmed } from '../../../simulation/units';

export const SET_EXCHANGE = 4;
const ROWS = 5;
/** A simulated day, in moves of the market: it opens and closes with an auction. */
const DAY = 1200;
const AUCTION = 8;
const LARGEST_INT = 2 ** 31 - 1;

type Row = [price: string, volume: string];
type Side = Map<string, string>;

export interface Listing extends Pick<MarketShape, 'price' | 'tick'> {
  stockId: number;
  symbol: string;
  name: string;
}

export interface BidOffer {
  stockId: number;
  action: string;
  bids: Row[];
  offers: Row[];
  snapshotChecksum: string;
}

type Change = Pick<BidOffer, 'action' | 'bids' | 'offers'>;

const isLabel = ([price]: Row): boolean => price.includes(':');

function ranked(side: Side, direction: 1 | -1): Row[] {
  const rows = [...side];
  const priced = rows.filter((row) => !isLabel(row)).sort(([a], [b]) => direction * (Number(a) - Number(b)));
  return [...rows.filter(isLabel), ...priced];
}

/** One stock as the venue publishes it. Prices are in satang. */
export class Stock {
  private readonly market: Market;
  private moves = 0;
  private bids: Side;
  private offers: Side;
  private pending: Change[] = [];

  constructor(
    readonly listing: Listing,
    seed: number,
  ) {
    this.market = new Market({ price: listing.price, tick: listing.tick, lot: 100, depth: ROWS }, seed);
    [this.bids, this.offers] = this.target();
  }

  /** A frame holds one action, so one move of the market can take several steps to publish. */
  step(): { change: BidOffer; prints: Print[] } {
    const prints: Print[] = [];
    while (this.pending.length === 0) {
      const phase = this.phase;
      const traded = this.market.step();
      this.moves++;
      if (this.phase === null) prints.push(...(phase === null ? traded : [this.market.day.last]));
      this.pending = this.changesTo(...this.target(), phase !== this.phase);
    }
    const change = this.pending.shift() as Change;
    if (change.action === 'S') for (const side of [this.bids, this.offers]) side.clear();
    const apply = (side: Side, rows: Row[]): void => {
      for (const [price, volume] of rows) {
        if (change.action === 'D') side.delete(price);
        else side.set(price, volume);
      }
    };
    apply(this.bids, change.bids);
    apply(this.offers, change.offers);
    return { change: this.frame(change), prints };
  }

  snapshot(): BidOffer {
    return this.frame({ action: 'S', bids: ranked(this.bids, -1), offers: ranked(this.offers, 1) });
  }

  book(): SimulatedBook {
    const priced = (row: Row): boolean => !isLabel(row);
    return { bids: ranked(this.bids, -1).filter(priced), asks: ranked(this.offers, 1).filter(priced) };
  }

  stockPrice({ price, size, side }: Print, rowNo: number, clockOffset: number): Record<string, unknown> {
    const { day } = this.market;
    const now = Date.now() + clockOffset;
    return {
      stockId: this.listing.stockId,
      exchangeId: SET_EXCHANGE,
      rowNo,
      settradeDateTime: `${new Date(now).toISOString().slice(0, 19)}Z`,
      executePrice: trimmed(price, 2),
      volume: size,
      value: trimmed(price * size, 2),
      bidside: side === 'buy',
      isBid: side === 'buy',
      offerside: side === 'sell',
      // A demo may run for months, and a GraphQL Int has 32 bits.
      accVolume: day.volume % LARGEST_INT,
      accValue: Number(day.turnover / 100_000n) % LARGEST_INT,
      lastOpenPrice: trimmed(day.open, 2),
      highestPrice: trimmed(day.high, 2),
      lowestPrice: trimmed(day.low, 2),
      lastClosePrice: fixed(day.previousClose * 100, 4),
      lastCloseDate: `${new Date(now - 86_400_000).toISOString().slice(0, 10)}T00:00:00Z`,
    };
  }

  private get phase(): 'ATO' | 'ATC' | null {
    const move = this.moves % DAY;
    return move < AUCTION ? 'ATO' : move >= DAY - AUCTION ? 'ATC' : null;
  }

  /** In an auction nothing trades, so the sides overlap, and orders with no price take the first row. */
  private target(): [Side, Side] {
    const { phase, market } = this;
    const side = (quotes: readonly Quote[], letter: string, overlap: number): Side => {
      const shift = phase === null ? 0 : overlap * this.listing.tick;
      const rows = quotes.map(({ price, size }): Row => [trimmed(price + shift, 2), String(size)]);
      if (phase !== null) rows.unshift([`${letter}:${phase}`, String(100 * market.random.between(50, 600))]);
      return new Map(rows.slice(0, ROWS));
    };
    return [side(market.bids, 'B', 2), side(market.asks, 'O', -2)];
  }

  private changesTo(bids: Side, offers: Side, whole: boolean): Change[] {
    if (whole) return [{ action: 'S', bids: [...bids], offers: [...offers] }];
    const rows = (action: string, before: Side, after: Side): Row[] =>
      action === 'D'
        ? [...before].filter(([price]) => !after.has(price))
        : [...after].filter(
            ([price, volume]) => before.get(price) !== volume && before.has(price) === (action === 'U'),
          );
    return ['D', 'I', 'U']
      .map((action) => ({ action, bids: rows(action, this.bids, bids), offers: rows(action, this.offers, offers) }))
      .filter((change) => change.bids.length + change.offers.length > 0);
  }

  private frame(change: Change): BidOffer {
    const entries = (side: Side, letter: string): { rank: number; text: string }[] =>
      [...side].map((row) => ({ rank: isLabel(row) ? 1e9 : Number(row[0]), text: `${row[0]}|${letter}:${row[1]}` }));
    const all = [...entries(this.offers, 'O'), ...entries(this.bids, 'B')].sort((a, b) => b.rank - a.rank);
    const snapshotChecksum = String(crc32(all.map(({ text }) => text).join(',')) >>> 0);
    return { stockId: this.listing.stockId, ...change, snapshotChecksum };
  }
}
