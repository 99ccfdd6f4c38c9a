import type { BookUpdate, MarketData, StaleReason } from '../../model/messages';
import { TIMING } from '../timing';
import { bookSignal } from './payloads';
import { StateStream } from './state-stream';

/** A book's stream: numbered, with heartbeats, and ready to start again from a snapshot. */
export class BookStream extends StateStream {
  private sequence = 0;
  private sentAt = -Infinity;
  private resyncedAt = { upstream: -Infinity, here: -Infinity };

  override dispatch(payload: MarketData, raw: unknown): void {
    const update = payload as BookUpdate;
    // Numbered only now, so that what a slow flow never gets leaves no hole.
    update.sequence = update.action === 'heartbeat' ? this.sequence : ++this.sequence;
    this.shown = update.action !== 'reset';
    this.sentAt = update.received;
    super.dispatch(update, raw);
  }

  override tick(now: number): void {
    super.tick(now);
    // The distance, so that setting the system clock back does not stop the heartbeats.
    if (!this.whole || Math.abs(now - this.sentAt) < TIMING.heartbeat) return;
    this.sentAt = now;
    this.host.outbox.push(this, bookSignal(this, null), null, 0);
  }

  /** A failed checksum casts doubt on our own copy too, so it goes to the venue. Any other loss is healed from here. */
  resync(reason: StaleReason): void {
    const where = reason === 'checksum' ? 'upstream' : 'here';
    const now = Date.now();
    if (Math.abs(now - this.resyncedAt[where]) < TIMING.resyncMerge) return;
    this.resyncedAt[where] = now;
    const { counters } = this.host.client;
    if (reason === 'checksum' && this.whole) counters.mismatches++;
    if (reason === 'gap') counters.gaps++;
    // While the book is not whole, a snapshot is on its way already.
    if (this.whole && (where === 'here' || !this.watch.feed?.refetch(reason))) this.resend();
  }

  protected stale(reason: StaleReason): MarketData {
    return bookSignal(this, reason);
  }
}
