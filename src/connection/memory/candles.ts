import type { CandleEvent } from '../../model/events';
import { copyJson } from '../../model/json';
import type { Memory, Publish, Update } from './memory';

/** The forming candle, and as many before it as the history had. */
export class CandleMemory implements Memory<CandleEvent> {
  /** Oldest first. */
  private candles: CandleEvent[] = [];
  private capacity = 1;

  absorb(event: CandleEvent, publish: Publish): void {
    const last = this.candles.at(-1);
    if (last && event.start < last.start) return publish({ ...event, closed: true });
    if (last?.start === event.start) {
      this.candles.pop();
    } else if (last && !last.closed) {
      last.closed = true;
      publish(copyJson(last));
    }
    if (this.candles.push(event) > this.capacity) this.candles.shift();
    publish(copyJson(event));
  }

  seed(events: CandleEvent[], publish: Publish): void {
    const streamed = this.candles.at(0)?.start ?? Infinity;
    const history = events.filter((event) => event.start < streamed).sort((a, b) => a.start - b.start);
    this.candles = [...history, ...this.candles];
    this.capacity = Math.max(this.candles.length, 1);
    for (const candle of history) {
      candle.closed ||= candle !== this.candles.at(-1);
      publish(copyJson(candle));
    }
  }

  current(): Update[] {
    return this.candles.map(copyJson);
  }
}
