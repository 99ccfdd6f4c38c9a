import { TIMING } from './timing';

/** A session may send numbered pings of its own, so ours are marked. */
const MARK = 'alive ';

export interface LivenessOwner {
  ping(payload: string): void;
  /** Null when trust has returned. */
  doubt(reason: string | null): void;
  dead(reason: string): void;
}

const seconds = (ticks: number): number => (ticks * TIMING.ping) / 1000;

/**
 * Tells a dead socket from a quiet market, by pings. A pong waits behind the frames that were sent before it, so pings
 * also show a link too slow for its data, whose frames keep coming and are ever older. It counts ticks and not time,
 * so that a blocked event loop or a change of the system clock is not held against the peer.
 */
export class Liveness {
  /** While frames come late: the time up to which all that the venue sent has come. */
  lateSince = Infinity;

  private heardSinceTick = true;
  private quietTicks = 0;
  private lastPing = 0;
  /** Undefined for a peer that does not echo a ping's payload. */
  private lastAnswered: number | undefined;
  private troubledTicks = 0;
  private doubtful = false;
  private readonly timer = setInterval(() => this.tick(), TIMING.ping);

  /** While `strict` is false, silence means nothing. The first pong sets it. */
  constructor(
    private readonly owner: LivenessOwner,
    private strict: boolean,
  ) {
    this.ping();
  }

  heard(): void {
    this.heardSinceTick = true;
  }

  answered(payload: string): void {
    this.strict = true;
    const ping = payload.startsWith(MARK) ? Number(payload.slice(MARK.length)) : NaN;
    if (ping <= this.lastPing) this.lastAnswered = Math.max(ping, this.lastAnswered ?? 0);
  }

  stop(): void {
    clearInterval(this.timer);
  }

  private ping(): void {
    this.owner.ping(`${MARK}${++this.lastPing}`);
  }

  private tick(): void {
    this.quietTicks = this.heardSinceTick || !this.strict ? 0 : this.quietTicks + 1;
    this.heardSinceTick = false;
    const unanswered = this.lastPing - (this.lastAnswered ?? this.lastPing);
    const late = unanswered > this.quietTicks;
    this.lateSince = late ? Date.now() - (unanswered + 1) * TIMING.ping : Infinity;
    const before = this.troubledTicks;
    const ticks = (this.troubledTicks = Math.max(unanswered, this.quietTicks));
    const tooLate = `data comes ${seconds(ticks)} s late or more. The link may be too slow for it`;
    if (ticks >= TIMING.pingsUntilDead) {
      return this.owner.dead(late ? tooLate : `no answer to pings for ${seconds(ticks)} s`);
    }
    this.ping();
    // What comes first after a stall is its backlog, so trust returns only after a whole further tick of life.
    const doubtful = this.doubtful ? before + ticks > 0 : ticks >= TIMING.pingsUntilDoubt;
    if (doubtful === this.doubtful) return;
    this.doubtful = doubtful;
    this.owner.doubt(doubtful ? (late ? tooLate : 'the venue does not answer pings') : null);
  }
}
