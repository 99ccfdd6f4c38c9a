/** A product's candles: a made-up past that leads to its opening price, and then its real trades. */
import type { Print } from '../../../simulation/market';
import { Random } from '../../../simulation/random';

export const PERIODS: ReadonlyMap<string, number> = new Map([
  ['1min', 1],
  ['5min', 5],
  ['15min', 15],
  ['30min', 30],
  ['60min', 60],
  ['1day', 1440],
  ['1week', 10_080],
  ['1month', 43_200],
]);
export const MOST_CANDLES = 2000;

const MINUTE = 60_000;
const WEEK = 10_080;
const MONTH = 43_200;
/** Days, weeks and months begin in Singapore. */
const ZONE = 8 * 60 * MINUTE;
/** 1970 began on a Thursday. */
const SINCE_MONDAY = 3 * 1440 * MINUTE;
const LISTED = Date.UTC(2020, 0, 1);

export interface Candle {
  id: number;
  start: number;
  updated: number;
  open: number;
  high: number;
  low: number;
  close: number;
  volume: bigint;
  turnover: bigint;
  count: number;
}

export function periodStart(time: number, minutes: number): number {
  if (minutes === MONTH) {
    const local = new Date(time + ZONE);
    return Date.UTC(local.getUTCFullYear(), local.getUTCMonth()) - ZONE;
  }
  return time - ((time + ZONE + (minutes === WEEK ? SINCE_MONDAY : 0)) % (minutes * MINUTE));
}

/** What REST gives for a period without trades. */
function placeholder(start: number, price: number): Candle {
  const prices = { open: price, high: price, low: price, close: price };
  return { id: 0, start, updated: start, ...prices, volume: 0n, turnover: 0n, count: 0 };
}

export interface Origin {
  time: number;
  price: number;
  tick: number;
  lot: number;
  seed: number;
}

export class CandleSeries {
  /** Oldest first. */
  private readonly traded: Candle[] = [];
  private past: Candle[] | undefined;
  private ids = 0;

  constructor(
    readonly minutes: number,
    private readonly origin: Origin,
  ) {}

  add({ price, size }: Print, now: number): Candle {
    const start = periodStart(now, this.minutes);
    let candle = this.traded.at(-1);
    if (!candle || candle.start < start) {
      // It opens at the previous close, which its high and low are not widened to include.
      const open = candle?.close ?? this.origin.price;
      candle = { ...placeholder(start, price), id: MOST_CANDLES + ++this.ids, updated: now, open };
      if (this.traded.push(candle) > MOST_CANDLES) this.traded.shift();
    }
    candle.high = Math.max(candle.high, price);
    candle.low = Math.min(candle.low, price);
    candle.close = price;
    candle.volume += BigInt(size);
    candle.turnover += BigInt(price) * BigInt(size);
    candle.count++;
    return candle;
  }

  /** Oldest first, up to the period that holds `end`, with none left out. */
  latest(limit: number, end: number): Candle[] {
    const known = [...(this.past ??= this.invent()), ...this.traded];
    const candles: Candle[] = [];
    let index = known.length - 1;
    for (let start = periodStart(end, this.minutes); candles.length < limit; start = this.before(start)) {
      while (index >= 0 && known[index].start > start) index--;
      if (index < 0) break;
      candles.push(known[index].start === start ? known[index] : placeholder(start, known[index].close));
    }
    return candles.reverse();
  }

  private before(start: number): number {
    return periodStart(start - 1, this.minutes);
  }

  /** Walks back from the opening price, with trends and calm spells, and on the scale of the live market's moves. */
  private invent(): Candle[] {
    const { time, price, tick, lot, seed } = this.origin;
    const random = new Random(seed * MONTH + this.minutes);
    const swing = (): number => random.next() + random.next() + random.next() - 1.5;
    const onTick = (value: number): number => Math.max(tick, Math.round(value / tick) * tick);
    const usual = Math.min(0.1, ((6 * tick) / price) * Math.sqrt(this.minutes));
    const candles: Candle[] = [];
    let [close, trend, mood] = [price, 0, 0];
    let start = this.before(periodStart(time, this.minutes));
    for (; candles.length < MOST_CANDLES && start >= LISTED; start = this.before(start)) {
      trend = 0.9 * trend + 0.2 * swing();
      mood = 0.95 * mood + 0.25 * swing();
      const range = usual * Math.exp(mood);
      const move = range * (trend + 1.5 * swing());
      const open = onTick(close * Math.exp(move - 0.01 * Math.log(close / price)));
      const count = Math.ceil(this.minutes * (40 + (45 * Math.abs(move)) / usual + 30 * random.next()));
      const volume = BigInt(count) * BigInt(lot * random.between(22, 30));
      candles.push({
        id: MOST_CANDLES - candles.length,
        start,
        updated: start,
        open,
        high: onTick(Math.max(open, close) * (1 + range * random.next() ** 2)),
        low: onTick(Math.min(open, close) / (1 + range * random.next() ** 2)),
        close,
        volume,
        turnover: volume * BigInt(Math.round((open + close) / 2)),
        count,
      });
      close = open;
    }
    return candles.reverse();
  }
}
