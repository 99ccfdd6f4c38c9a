import { percentOf, subtract } from '../../model/arithmetic';
import type { TickerEvent } from '../../model/events';
import { copyJson } from '../../model/json';
import type { DecimalText, Extra, TickerValues } from '../../model/messages';
import type { Memory, Publish, Update, WholeTicker } from './memory';

type Key = keyof TickerValues;
type Value = string | null | undefined;

export function unknownValues(): TickerValues {
  return {
    name: null,
    currency: null,
    changeFrom: null,
    last: null,
    lastSize: null,
    bid: null,
    bidSize: null,
    ask: null,
    askSize: null,
    open: null,
    high: null,
    low: null,
    previousClose: null,
    volume: null,
    quoteVolume: null,
    vwap: null,
    mark: null,
    settlement: null,
    openInterest: null,
    fundingRate: null,
  };
}

const either = <T extends Value>(newer: Value, older: T): string | null | T => (newer === undefined ? older : newer);

/** Key by key, since a loop over the names takes longer than parsing the frame. */
function overlay<T extends Value>(
  newer: Partial<Record<Key, Value>>,
  older: Record<Key, T>,
): Record<Key, string | null | T> {
  return {
    name: either(newer.name, older.name),
    currency: either(newer.currency, older.currency),
    changeFrom: either(newer.changeFrom, older.changeFrom),
    last: either(newer.last, older.last),
    lastSize: either(newer.lastSize, older.lastSize),
    bid: either(newer.bid, older.bid),
    bidSize: either(newer.bidSize, older.bidSize),
    ask: either(newer.ask, older.ask),
    askSize: either(newer.askSize, older.askSize),
    open: either(newer.open, older.open),
    high: either(newer.high, older.high),
    low: either(newer.low, older.low),
    previousClose: either(newer.previousClose, older.previousClose),
    volume: either(newer.volume, older.volume),
    quoteVolume: either(newer.quoteVolume, older.quoteVolume),
    vwap: either(newer.vwap, older.vwap),
    mark: either(newer.mark, older.mark),
    settlement: either(newer.settlement, older.settlement),
    openInterest: either(newer.openInterest, older.openInterest),
    fundingRate: either(newer.fundingRate, older.fundingRate),
  };
}

/** A venue that kept inventing field names would otherwise grow a ticker without end. */
const MOST_EXTRAS = 1000;

/** The latest known of each value. */
export class TickerMemory implements Memory<TickerEvent> {
  private seeded = unknownValues();
  /** What the stream has set or cleared, which REST must not override. */
  private streamed = {} as Record<Key, Value>;
  private restExtra: Extra = {};
  private extra: Extra = {};
  private time: number | null = null;
  private known = false;
  private derivedFrom: [DecimalText | null, DecimalText | null] = [null, null];
  private change: DecimalText | null = null;
  private changePercent: DecimalText | null = null;

  absorb(event: TickerEvent, publish: Publish): void {
    this.streamed = overlay(event.values, this.streamed);
    this.mergeExtra(event.extra);
    this.time = event.time;
    this.known = true;
    publish(this.whole());
  }

  seed(events: TickerEvent[], publish: Publish): void {
    for (const event of events) {
      this.seeded = overlay(event.values, this.seeded);
      const fromStream = Object.entries(this.extra).filter(([name, value]) => value !== this.restExtra[name]);
      this.extra = { ...this.extra, ...event.extra, ...Object.fromEntries(fromStream) };
      this.restExtra = event.extra;
      this.time ??= event.time;
      this.known = true;
    }
    if (events.length > 0) publish(this.whole());
  }

  current(): Update[] {
    return this.known ? [this.whole()] : [];
  }

  /** In place while no field is new, as is usual: building a merged object costs more than parsing the frame. */
  private mergeExtra(sent: Extra): void {
    const { extra } = this;
    for (const name in sent) {
      if (!Object.hasOwn(extra, name)) {
        const merged = { ...extra, ...sent };
        this.extra = Object.keys(merged).length > MOST_EXTRAS ? sent : merged;
        return;
      }
      extra[name] = sent[name];
    }
  }

  private whole(): WholeTicker {
    const values = overlay(this.streamed, this.seeded);
    const price = values.last ?? values.mark;
    const from = values.changeFrom;
    if (price !== this.derivedFrom[0] || from !== this.derivedFrom[1]) {
      this.derivedFrom = [price, from];
      this.change = price === null || from === null ? null : subtract(price, from);
      this.changePercent = this.change === null || from === null ? null : percentOf(this.change, from);
    }
    const { time, change, changePercent } = this;
    return { type: 'ticker', time, values, change, changePercent, extra: copyJson(this.extra) };
  }
}
