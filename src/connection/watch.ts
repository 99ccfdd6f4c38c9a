import { Backoff } from '../model/backoff';
import { Refusal, messageOf } from '../model/errors';
import { CONNECTING, type Condition } from './condition';
import type { FeedRequest, Plan } from './contract';
import type { Feed, Watcher } from './feed';
import { TIMING } from './timing';

export interface PlannedWatcher extends Watcher {
  /** The venue has understood the request. This comes before any update. */
  planned(plan: Plan): void;
  /** How long its oldest unsent message has waited, in ms. */
  lag(): number;
}

export interface WatchHost {
  plan(request: FeedRequest): Promise<Plan>;
  join(plan: Plan, request: FeedRequest, watcher: Watcher): Feed;
  leave(watch: Watch): void;
}

/** One watcher's hold on one feed, from the request, which may take several tries to resolve, until it lets go. */
export class Watch {
  plan: Plan | undefined;
  feed: Feed | undefined;

  private unplanned = CONNECTING;
  private readonly backoff = new Backoff(TIMING.reconnect);
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    readonly request: FeedRequest,
    readonly watcher: PlannedWatcher,
    private readonly host: WatchHost,
  ) {
    // Not at once: a refusal must wait until the rest of the flow, with its Catch nodes, has started.
    setImmediate(() => void (this.closed || this.resolve()));
  }

  get condition(): Condition {
    return this.feed?.condition ?? this.unplanned;
  }

  /** Tries again after a refusal. */
  revive(): void {
    if (this.feed) return this.feed.revive();
    if (this.unplanned.state !== 'refused') return;
    this.unplanned = CONNECTING;
    this.watcher.changed(CONNECTING);
    void this.resolve();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    clearTimeout(this.timer);
    this.host.leave(this);
    this.feed = undefined;
  }

  private async resolve(): Promise<void> {
    try {
      const plan = await this.host.plan(this.request);
      if (!this.closed) this.watcher.planned((this.plan = plan));
      if (!this.closed) this.feed = this.host.join(plan, this.request, this.watcher);
    } catch (error) {
      const final = error instanceof Refusal;
      this.unplanned = { state: final ? 'refused' : 'down', reason: messageOf(error) };
      if (!final && !this.closed) this.timer = setTimeout(() => void this.resolve(), this.backoff.next());
    }
    if (!this.closed) this.watcher.changed(this.condition);
  }
}
