import type { FeedStatus, Missed } from '../../model/messages';
import { CONNECTING, LIVE, sameCondition, type Condition } from '../condition';

export type StatusChange = Pick<FeedStatus, 'state' | 'reason' | 'since' | 'missed'>;

/** Decides when one stream's `feed-status` is sent, and what it says was missed. */
export class StatusTracker {
  /** As the flow should see it: the feed's own, or `silent` when a live feed has had no data for too long. */
  condition = CONNECTING;

  private told = CONNECTING;
  private since = 0;
  private missedFrom: number | undefined;
  private activeAt = 0;
  private quiet = false;

  /** `silentAfter` is in ms, and 0 is never. */
  constructor(
    private readonly silentAfter: number,
    private readonly tell: (change: StatusChange) => void,
  ) {}

  data(received: number): void {
    this.activeAt = received;
    if (this.quiet) this.changed(LIVE);
  }

  interrupted(from: number): void {
    if (this.condition.state === 'live' || this.quiet) this.missedFrom ??= from;
  }

  changed(condition: Condition): void {
    const now = Date.now();
    this.quiet = false;
    if (condition.state !== 'live') return this.enter(condition, now, null);
    const from = this.missedFrom;
    this.missedFrom = undefined;
    this.activeAt = now;
    this.enter(condition, now, from === undefined ? null : { from, to: now });
  }

  /** Events were dropped on our side, while the feed itself went on. */
  lost(missed: Missed, reason: string): void {
    const state = this.told.state === 'connecting' ? 'live' : this.told.state;
    this.tell({ state, reason, since: this.since, missed });
  }

  checkSilence(now: number): void {
    if (this.silentAfter === 0 || this.condition.state !== 'live' || now - this.activeAt < this.silentAfter) return;
    this.quiet = true;
    this.enter({ state: 'silent', reason: `no data for ${this.silentAfter / 1000} s` }, this.activeAt, null);
  }

  private enter(condition: Condition, since: number, missed: Missed | null): void {
    this.condition = condition;
    const { state, reason } = condition;
    if (state === 'connecting' || (missed === null && sameCondition(condition, this.told))) return;
    if (state !== this.told.state || missed !== null) this.since = since;
    this.told = condition;
    this.tell({ state, reason, since: this.since, missed });
  }
}
