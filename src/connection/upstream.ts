import { Backoff } from '../model/backoff';
import { Gap, messageOf } from '../model/errors';
import type { StaleReason } from '../model/messages';
import { Attempt, type Attempter } from './attempt';
import { CONNECTING, LIVE, type Condition } from './condition';
import type { Connection } from './connection';
import type { Source, Subscription, Topic } from './contract';
import type { Counters } from './counters';
import { TIMING } from './timing';

/** A feed's end of one topic. */
export interface Tap extends Pick<Source, 'part' | 'opensWithImage'> {
  /** Throws what its decoder throws. */
  data(data: unknown, received: number, bytes: number): void;
  /** What came since `from` may be incomplete, and what was built from it is void. */
  interrupt(reason: StaleReason, from: number): void;
  /** The topic's condition may have changed. */
  changed(): void;
  warn(error: Error): void;
}

export interface UpstreamHost {
  readonly condition: Condition;
  readonly connection: Connection | undefined;
  readonly counters: Counters;
  readonly byId: Map<string, Subscription>;
  hadData: boolean;
}

/** One topic on one socket, shared by every feed that reads it. */
export class Upstream implements Attempter {
  subscription: Subscription | undefined;

  private own = CONNECTING;
  private readonly taps = new Map<string | undefined, Tap[]>();
  /** Those with no part. Most topics have no others, and with many topics a lookup is two cache misses. */
  private plainTaps: Tap[] | undefined;
  private readonly backoff = new Backoff(TIMING.resubscribe);
  private troubled = false;
  private startedAt = 0;
  private delivered = false;
  private readAt = -Infinity;
  /** The one thing that it waits for: an acknowledgement, an image, or its turn to try again. */
  private cancelWait = (): void => undefined;

  constructor(
    readonly topic: Topic,
    private readonly host: UpstreamHost,
  ) {}

  get condition(): Condition {
    const { condition } = this.host;
    return condition.state === 'live' || this.own.state === 'refused' ? this.own : condition;
  }

  attach(tap: Tap): void {
    const first = this.taps.size === 0;
    this.setTaps(tap.part, (this.taps.get(tap.part) ?? []).concat(tap));
    if (first) this.start();
    else if (tap.opensWithImage && this.delivered) this.restart('gap');
  }

  /** Says whether any tap is left. */
  detach(tap: Tap): boolean {
    this.setTaps(tap.part, this.taps.get(tap.part)?.filter((other) => other !== tap) ?? []);
    return this.taps.size > 0;
  }

  /** With `needsImage`, an acknowledgement is not enough: a snapshot that was asked for again has to come. */
  start(needsImage = false): void {
    const { connection } = this.host;
    if (!connection?.isReady || this.subscription || this.own.state === 'refused') return;
    const subscription = new Attempt(this.host.counters.nextId(), this.topic, this, connection, needsImage);
    this.subscription = subscription;
    this.host.byId.set(subscription.id, subscription);
    this.startedAt = this.readAt = Date.now();
    this.cancelWait();
    this.cancelWait = connection.after(TIMING.deadline, () => {
      const missing = this.own === LIVE ? 'sent no snapshot' : 'did not acknowledge the subscription';
      this.retry('disconnected', `the venue ${missing} within ${TIMING.deadline / 1000} s`, needsImage);
    });
    connection.use((session) => session.subscribe(subscription));
  }

  /** Unsubscribes. */
  stop(): void {
    const subscription = this.retire();
    if (subscription) this.host.connection?.use((session) => session.unsubscribe(subscription));
  }

  /** The socket has gone. */
  lose(reason: StaleReason, from: number): void {
    this.retire();
    if (this.own.state !== 'refused') this.own = CONNECTING;
    this.eachTap((tap) => tap.interrupt(reason, from));
  }

  /** Subscribes anew, for a fresh image. */
  restart(reason: StaleReason): void {
    if (this.subscription) this.retry(reason, null, this.delivered);
  }

  /** Tries again after a refusal. */
  revive(): void {
    if (this.own.state !== 'refused') return;
    this.enter(CONNECTING);
    this.start();
  }

  /** A frame was lost or unreadable. Where each frame stands alone, the next one heals that. */
  spoil(reason: StaleReason, taps = [...this.taps.values()].flat()): void {
    if (!this.subscription) return;
    if (taps.some((tap) => tap.opensWithImage)) return this.retry(reason, null, true);
    for (const tap of taps) tap.interrupt(reason, this.missedFrom(reason));
    for (const tap of taps) tap.changed();
  }

  warn(error: Error): void {
    this.eachTap((tap) => tap.warn(error));
  }

  announce(): void {
    this.eachTap((tap) => tap.changed());
  }

  accepted(needsImage: boolean): void {
    if (!needsImage) this.cancelWait();
    if (this.own !== LIVE) this.enter(LIVE);
  }

  deliver(connection: Connection, data: unknown, part: string | undefined): void {
    const { subscription, host } = this;
    if (!this.delivered) {
      this.delivered = true;
      this.cancelWait();
      if (this.own !== LIVE) this.enter(LIVE);
    }
    const taps = part === undefined ? this.plainTaps : this.taps.get(part);
    if (!taps) return;
    host.counters.message(connection.heardAt);
    for (const tap of taps) {
      try {
        tap.data(data, connection.heardAt, connection.frameBytes);
        host.hadData = true;
        this.readAt = connection.heardAt;
      } catch (error) {
        const gap = error instanceof Gap;
        host.counters[gap ? 'gaps' : 'invalid']++;
        if (!gap) tap.warn(new Error(messageOf(error)));
        this.spoil(gap ? 'gap' : 'invalid', [tap]);
        if (this.subscription !== subscription) return;
      }
    }
  }

  invalid(reason: string): void {
    this.host.counters.invalid++;
    this.warn(new Error(reason));
    this.spoil('invalid');
  }

  ended(reason: string): void {
    this.retire();
    this.retry('disconnected', reason, false);
  }

  refused(reason: string): void {
    this.lose('unsubscribed', Date.now());
    this.enter({ state: 'refused', reason });
  }

  private setTaps(part: string | undefined, taps: Tap[]): void {
    if (taps.length > 0) this.taps.set(part, taps);
    else this.taps.delete(part);
    this.plainTaps = this.taps.get(undefined);
  }

  /** The first resync after a calm spell goes at once; those that follow close behind it back off. */
  private retry(reason: StaleReason, problem: string | null, needsImage: boolean): void {
    const { connection } = this.host;
    const now = Date.now();
    if (problem === null && now - this.startedAt >= TIMING.settledSubscription) this.calm();
    if (problem !== null && now - this.startedAt >= TIMING.settledConnection) this.calm();
    const wait = this.troubled || problem !== null ? this.backoff.next() : 0;
    this.troubled = true;

    this.eachTap((tap) => tap.interrupt(reason, this.missedFrom(reason)));
    const why = problem ?? (wait > 1000 ? `resyncing again and again (${reason})` : null);
    this.enter(why === null ? CONNECTING : { state: 'down', reason: why });
    this.stop();
    if (connection) this.cancelWait = connection.after(wait, () => this.start(needsImage));
  }

  /** A frame that never came may lie anywhere after the topic's last good one. */
  private missedFrom(reason: StaleReason): number {
    return reason === 'gap' ? this.readAt : (this.host.connection?.heardBefore ?? Date.now());
  }

  private calm(): void {
    this.troubled = false;
    this.backoff.reset();
  }

  private retire(): Subscription | undefined {
    const { subscription } = this;
    if (subscription) this.host.byId.delete(subscription.id);
    this.subscription = undefined;
    this.delivered = false;
    this.cancelWait();
    return subscription;
  }

  private enter(condition: Condition): void {
    this.own = condition;
    this.announce();
  }

  private eachTap(action: (tap: Tap) => void): void {
    for (const taps of this.taps.values()) taps.forEach(action);
  }
}
