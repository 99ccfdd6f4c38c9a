import { Backoff } from '../model/backoff';
import { Refusal, messageOf } from '../model/errors';
import type { FeedEvent } from '../model/events';
import { TIMING } from './timing';

export interface StartingValuesOwner {
  seed(events: FeedEvent[]): void;
  warn(error: Error): void;
}

/** Fetches a feed's starting values until they come, and drops an answer that was asked for before an interruption. */
export class StartingValues {
  private readonly backoff = new Backoff(TIMING.restRetry);
  private timer: NodeJS.Timeout | undefined;
  private round = 0;
  private wanted = false;
  private failing = false;
  private askedAt = -Infinity;

  constructor(
    private readonly fetch: () => Promise<FeedEvent[]>,
    private readonly refreshMs: number | undefined,
    private readonly owner: StartingValuesOwner,
  ) {}

  /** Does nothing more until after the next `cancel`. */
  want(): void {
    if (this.wanted) return;
    this.wanted = true;
    // A run of bad frames must not become a run of requests.
    this.schedule(Math.max(0, this.askedAt + TIMING.restRetry.first - Date.now()));
  }

  cancel(): void {
    this.wanted = false;
    this.round++;
    clearTimeout(this.timer);
  }

  private schedule(wait: number): void {
    this.timer = setTimeout(() => void this.ask(this.round), wait);
  }

  private async ask(round: number): Promise<void> {
    this.askedAt = Date.now();
    try {
      const events = await this.fetch();
      if (round !== this.round) return;
      this.owner.seed(events);
      this.failing = false;
      this.backoff.reset();
      if (this.refreshMs !== undefined && round === this.round) this.schedule(this.refreshMs);
    } catch (error) {
      if (round !== this.round) return;
      if (!this.failing) this.owner.warn(new Error(`no starting values, so changes only: ${messageOf(error)}`));
      this.failing = true;
      if (!(error instanceof Refusal)) this.schedule(this.backoff.next());
    }
  }
}
