/** The rules that keep a book exact or stale. The order-book node and the verify node differ only in what they send. */
import type { BookAction, ChecksumMismatch, StaleReason } from '../../model/messages';
import type { Fields } from '../../model/read';
import type { OrderBookUpdate } from '../order-book';
import { identityOf, readAction, readHeader, readReason, refusal, type Header } from './header';
import type { Track, TrackHost } from './track';
import { Tracks } from './tracks';

/** The node around the logic. `M` is the message that carried a payload, which is handed back untouched. */
export interface Host<M> extends TrackHost {
  send(topic: string, payload: object, carrier: M | undefined): void;
  report(mismatch: ChecksumMismatch, carrier: M): void;
  error(error: Error, carrier: M): void;
  /** Something has happened that the status may show. */
  changed(): void;
}

export abstract class Follower<T extends Track, M> {
  readonly tracks: Tracks<T>;

  /** `maxAge` is in ms, and 0 is off. */
  protected constructor(
    protected readonly host: Host<M>,
    byStream: boolean,
    private readonly maxAge: number,
  ) {
    this.tracks = new Tracks({
      byStream,
      create: (header) => this.createTrack(header),
      period: maxAge > 0 ? Math.min(250, Math.max(10, maxAge / 10)) : 1000,
      onRound: (track, now) => this.checkAge(track, now),
      onRemoved: () => host.changed(),
    });
  }

  /** Takes a `book-update`. One that is not valid throws, after its book has gone stale. */
  input(payload: Fields, carrier: M): void {
    const now = Date.now();
    try {
      const header = readHeader(payload, now);
      this.follow(header, readAction(payload), payload, carrier, now);
    } catch (error) {
      const identity = identityOf(payload);
      const track = identity && this.tracks.find(identity);
      // Not on the carrier, which goes to Catch nodes with the payload that was refused.
      if (track && track.header.stream === identity.stream) this.fail(track, 'invalid');
      throw refusal(payload, error);
    } finally {
      this.host.changed();
    }
  }

  close(): void {
    this.tracks.close();
  }

  protected abstract createTrack(header: Header): T;

  /** A snapshot or a change is in the book. The follower now confirms the track, or fails it. */
  protected abstract onApplied(track: T, header: Header, payload: Fields, carrier: M, now: number): void;

  /** The book is about to go stale, or to be stale for a new reason. */
  protected abstract onStale(track: T, reason: StaleReason, carrier: M | undefined): void;

  /** A reset has come, and the book is about to go stale. */
  protected abstract onReset(track: T, reason: StaleReason, payload: Fields, carrier: M): void;

  /** A heartbeat has come that shows no loss. */
  protected onHeartbeat?(track: T, payload: Fields, carrier: M): void;

  /** Makes a book stale, and asks for a snapshot. */
  protected fail(track: T, reason: StaleReason, carrier?: M): void {
    if (track.reason !== reason) this.onStale(track, reason, carrier);
    track.spoil(reason);
    track.ask(reason);
  }

  private follow(header: Header, action: BookAction, payload: Fields, carrier: M, now: number): void {
    const track = this.tracks.obtain(header);
    const last = track.sequence;
    switch (track.admit(header, action, now, this.maxAge)) {
      case 'ignore':
        return;
      case 'use':
        return this.use(track, header, action, payload, carrier, now);
      case 'gap':
        this.host.warn(
          `The book of ${track.name} missed an update: sequence ${header.sequence} came after ${last}. ` +
            'Look for a node or a broker before this one that drops or reorders messages, such as a Delay node ' +
            "that limits the rate. To slow a book down, set the order-book node's Interval.",
        );
        return this.fail(track, 'gap', carrier);
      case 'adrift':
        if (action === 'change' && track.state === 'new') return this.fail(track, 'gap', carrier);
        if (track.state === 'new') this.onHeartbeat?.(track, payload, carrier);
        return track.keepAsking();
      case 'late':
        if (track.reason !== 'silent') this.fallSilent(track, carrier);
    }
  }

  private use(track: T, header: Header, action: BookAction, payload: Fields, carrier: M, now: number): void {
    if (action === 'reset') {
      // The source heals itself after its own reset, so nothing is asked of it.
      const reason = readReason(payload);
      this.onReset(track, reason, payload, carrier);
      track.spoil(reason);
    } else if (action === 'heartbeat') {
      this.onHeartbeat?.(track, payload, carrier);
    } else {
      track.book.apply(payload as unknown as OrderBookUpdate);
      this.onApplied(track, header, payload, carrier, now);
    }
  }

  private fallSilent(track: T, carrier?: M): void {
    this.host.warn(
      `The book of ${track.name} has had no message that is less than ${this.maxAge / 1000} s old. ` +
        'Look for a missing wire, a stopped sender, a queue that has fallen behind, or clocks that differ.',
    );
    this.fail(track, 'silent', carrier);
  }

  private checkAge(track: T, now: number): void {
    track.checkHeard(now);
    if (track.unheard) this.host.changed();
    if (track.state !== 'live' || !track.isSilent(now, this.maxAge)) return;
    this.fallSilent(track);
    this.host.changed();
  }
}
