/**
 * Ten entries such as `152.5|B:600`, joined by commas, with auction labels first. The vendor's examples leave four
 * things open, so every combination of them is a reading.
 */
import { trimZeros } from '../../model/decimal';
import type { Auction, AuctionLevel } from '../../model/messages';
import { compareAmounts, spell, type HeldAmount, type HeldLevel } from '../packed';
import type { Reading, Scheme, Sink } from './scheme';

const ENTRIES = 10;
const EACH_SIDE = 5;

/** Whether a bid goes before an offer, when the two falling lists are merged. */
type Precedes = (bid: HeldAmount, offer: HeldAmount) => boolean;

type Cut = 'each side' | 'whole list' | 'none';

interface Order {
  precedes: Precedes;
  byText?: boolean;
}

const ORDERS: readonly Order[] = [
  { precedes: (bid, offer) => compareAmounts(bid, offer) > 0 },
  { precedes: (bid, offer) => compareAmounts(bid, offer) >= 0 },
  { precedes: (bid, offer) => spell(bid) > spell(offer), byText: true },
  { precedes: (bid, offer) => spell(bid) >= spell(offer), byText: true },
  { precedes: () => true },
];

const NO_LABELS: Auction = { bids: [], asks: [] };
const fallingText = (a: HeldLevel, b: HeldLevel): number => (spell(a[0]) < spell(b[0]) ? 1 : -1);
const trimmed = (level: HeldLevel): HeldLevel => [trimZeros(spell(level[0])), trimZeros(spell(level[1]))];

/** The result counts the entries written so far. */
function writeLabels(sink: Sink, written: number, labels: AuctionLevel[], side: string, trim: boolean): number {
  for (const [label, size] of labels) {
    if (written === ENTRIES) break;
    sink.write(`${written++ > 0 ? ',' : ''}${side}:${label}|${side}:${trim ? trimZeros(size) : size}`);
  }
  return written;
}

function writeEntry(sink: Sink, written: number, level: HeldLevel, marker: '|B:' | '|O:'): void {
  if (written > 0) sink.write(',');
  sink.write(level[0]);
  sink.write(marker);
  sink.write(level[1]);
}

function reading({ precedes, byText }: Order, cut: Cut, trim: boolean): Reading {
  const cutEachSide = cut === 'each side';
  const entries = cut === 'none' ? Infinity : ENTRIES;
  const prepare = (levels: HeldLevel[], labels: number): HeldLevel[] => {
    const kept = cutEachSide && labels > 0 ? levels.slice(0, Math.max(0, EACH_SIDE - labels)) : levels;
    return trim ? kept.map(trimmed) : kept;
  };
  return (book, sink) => {
    const labels = book.auction() ?? NO_LABELS;
    const top = book.held(cutEachSide ? EACH_SIDE : 0);
    const bids = prepare(top.bids, labels.bids.length);
    const offers = prepare(top.asks, labels.asks.length).reverse();
    if (byText) for (const side of [bids, offers]) side.sort(fallingText);

    let written = writeLabels(sink, 0, labels.asks, 'O', trim);
    written = writeLabels(sink, written, labels.bids, 'B', trim);
    // One comparison settles the usual case, in which every offer goes before every bid.
    const mixed = bids.length > 0 && offers.length > 0 && precedes(bids[0][0], offers[offers.length - 1][0]);
    for (let bid = 0, offer = 0; written < entries && bid + offer < bids.length + offers.length; written++) {
      if (offer === offers.length || (mixed && bid < bids.length && precedes(bids[bid][0], offers[offer][0]))) {
        writeEntry(sink, written, bids[bid++], '|B:');
      } else {
        writeEntry(sink, written, offers[offer++], '|O:');
      }
    }
  };
}

function readings(cuts: Cut[]): Reading[] {
  return cuts.flatMap((cut) => [false, true].flatMap((trim) => ORDERS.map((order) => reading(order, cut, trim))));
}

export const avantis: Scheme = {
  depth: EACH_SIDE,
  signed: false,
  readings: readings(['each side', 'whole list']),
  uncut: readings(['none']),
};
