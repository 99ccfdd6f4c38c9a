import type { MarketData, StaleReason } from '../../model/messages';
import type { Update } from '../memory/memory';
import type { Arrival } from '../source-tap';
import type { Conflated } from './outbox';
import { staleTicker, toPayload } from './payloads';
import { Stream } from './stream';

/** A stream of a state, which is either right or declared stale, and whose newest form can stand in for the rest. */
export abstract class StateStream extends Stream implements Conflated {
  /** The queued messages leave the flow with the state. */
  protected whole = false;
  /** The last message that was sent left the flow with a state, which is owed a word when it no longer holds. */
  protected shown = false;
  /** Its messages were dropped, and it waits for its turn to catch up. */
  protected behind = false;
  private lastReason: StaleReason = 'overload';

  /** The message that voids the state. */
  protected abstract stale(reason: StaleReason): MarketData;

  override update(update: Update, arrival: Arrival): void {
    if (this.behind) return;
    if (!this.whole) {
      if (this.watch.condition.state === 'silent') return;
      if (update.type === 'book-update' && update.action === 'change') return this.resend();
      this.whole = true;
    }
    super.update(update, arrival);
  }

  override interrupt(reason: StaleReason, from: number): void {
    super.interrupt(reason, from);
    this.lastReason = reason;
    if (this.whole) this.host.outbox.push(this, this.stale(reason), null, 0);
    this.whole = false;
  }

  override dropped(): void {
    if (this.whole) this.lastReason = 'overload';
    this.whole = false;
    this.behind = true;
    this.host.outbox.conflate(this);
  }

  catchUp(): void {
    const update = this.watch.feed?.current().at(0);
    this.behind = false;
    // A book's receiver may be counting changes, so it is told of the skip. A ticker just moves on.
    if (this.shown && update?.type !== 'ticker') this.dispatch(this.stale(this.lastReason), null);
    if (update) this.dispatch(toPayload(this, update, Date.now(), false), null);
    this.whole = update !== undefined;
  }

  override close(): void {
    super.close();
    this.interrupt('unsubscribed', Date.now());
  }

  protected override becameLive(): void {
    if (!this.whole) this.resend();
  }
}

export class TickerStream extends StateStream {
  override dispatch(payload: MarketData, raw: unknown): void {
    this.shown = payload.type === 'ticker' && payload.state === 'live';
    super.dispatch(payload, raw);
  }

  protected stale(): MarketData {
    return staleTicker(this);
  }
}
