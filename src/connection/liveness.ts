import { TIMING } from './timing';

export interface LivenessOwner {
  ping(): void;
  doubt(doubtful: boolean): void;
  dead(): void;
}

/**
 * Tells a dead socket from a quiet market, by pings. It counts ticks and not time, so that a blocked event loop or a
 * change of the system clock is not held against the peer.
 */
export class Liveness {
  private heardSinceTick = true;
  private quietTicks = 0;
  private doubtful = false;
  private readonly timer = setInterval(() => this.tick(), TIMING.ping);

  /** While `strict` is false, silence means nothing. The first pong sets it. */
  constructor(
    private readonly owner: LivenessOwner,
    private strict: boolean,
  ) {
    owner.ping();
  }

  heard(pong: boolean): void {
    this.heardSinceTick = true;
    this.strict ||= pong;
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private tick(): void {
    const before = this.quietTicks;
    this.quietTicks = this.heardSinceTick || !this.strict ? 0 : before + 1;
    this.heardSinceTick = false;
    if (this.quietTicks >= TIMING.pingsUntilDead) return this.owner.dead();
    this.owner.ping();
    // What comes first after a stall is its backlog, so trust returns only after a whole further tick of life.
    const doubtful = this.doubtful ? before + this.quietTicks > 0 : this.quietTicks >= TIMING.pingsUntilDoubt;
    if (doubtful === this.doubtful) return;
    this.doubtful = doubtful;
    this.owner.doubt(doubtful);
  }
}
