import { Backoff } from '../model/backoff';
import type { Condition } from './condition';
import { TIMING } from './timing';

/**
 * When a venue that has said no may be dialled again. It belongs to the config node and not to a socket, or a flow
 * that asks every second would get a fresh socket each time, and hammer the venue.
 */
export class Holdoff {
  private until = 0;
  private length = 0;
  private why: Condition | undefined;
  private readonly refusals = new Backoff(TIMING.afterRefusal);

  /** In ms. It never exceeds what was asked for, whatever happens to the system clock. */
  get wait(): number {
    return Math.max(0, Math.min(this.length, this.until - Date.now()));
  }

  /** What the venue said, while the wait lasts. */
  get condition(): Condition | undefined {
    return this.wait > 0 ? this.why : undefined;
  }

  start(ms: number, why: Condition): void {
    if (ms <= this.wait) return;
    this.until = Date.now() + ms;
    this.length = ms;
    this.why = why;
  }

  refused(why: Condition): void {
    this.start(this.refusals.next(), why);
  }

  accepted(): void {
    this.refusals.reset();
  }
}
