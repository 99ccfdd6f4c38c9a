import { divide, multiply, subtract } from '../../model/arithmetic';
import type { TickerEvent } from '../../model/events';
import { copyJson } from '../../model/json';
import type { DecimalText, Extra, TickerValues } from '../../model/messages';
import type { Memory, Publish, Update, WholeTicker } from './memory';

type Key = keyof TickerValues;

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

/** A venue that kept inventing field names would otherwise grow a ticker without end. */
const MOST_EXTRAS = 1000;

/** The latest known of each value. */
export class TickerMemory implements Memory<TickerEvent> {
  private readonly values = unknownValues();
  /** What the stream has set or cleared, which REST must not override. */
  private readonly streamed = unknownValues() as Record<Key, unknown>;
  private restExtra: Extra = {};
  private extra: Extra = {};
  private time: number | null = null;
  private known = false;
  private derivedFrom: [DecimalText | null, DecimalText | null] = [null, null];
  private change: DecimalText | null = null;
  private changePercent: DecimalText | null = null;

  absorb(event: TickerEvent, publish: Publish): void {
    for (const name in event.values) {
      const value = event.values[name as Key];
      if (value === undefined) continue;
      this.streamed[name as Key] = true;
      this.values[name as Key] = value;
    }
    const extra = { ...this.extra, ...event.extra };
    this.extra = Object.keys(extra).length > MOST_EXTRAS ? event.extra : extra;
    this.time = event.time;
    this.known = true;
    publish(this.whole());
  }

  seed(events: TickerEvent[], publish: Publish): void {
    for (const event of events) {
      for (const [name, value] of Object.entries(event.values) as [Key, string | null | undefined][]) {
        if (value !== undefined && !this.streamed[name]) this.values[name] = value;
      }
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

  private whole(): WholeTicker {
    const { values, time } = this;
    const price = values.last ?? values.mark;
    const from = values.changeFrom;
    if (price !== this.derivedFrom[0] || from !== this.derivedFrom[1]) {
      this.derivedFrom = [price, from];
      this.change = price === null || from === null ? null : subtract(price, from);
      this.changePercent = this.change === null || from === null ? null : divide(multiply(this.change, '100'), from);
    }
    // The values are strings, and a payload is built from them at once, so they need no copy.
    const { change, changePercent } = this;
    return { type: 'ticker', time, values, change, changePercent, extra: copyJson(this.extra) };
  }
}
