/** What the verify node does with a checksum, before or after the order book. */
import type { Fields } from '../model/read';
import { Checker } from './checksums/checker';
import { Habit } from './checksums/overflow';
import type { Host } from './streams/follower';
import { envelopeOf, type Header } from './streams/header';
import { Track } from './streams/track';

export type OnMismatch = 'resync' | 'warn';

export class CheckedTrack extends Track {
  checker: Checker | undefined;
}

export class Judge<M> {
  /** Shared by the node's books, so that a new one need not learn it again. */
  private readonly habit = new Habit();

  constructor(
    private readonly host: Host<M>,
    readonly onMismatch: OnMismatch,
  ) {}

  /**
   * Reports a mismatch, or else marks the payload and sends it on. The result says whether it was sent.
   * `follows` says that one change leads from the last book to this one.
   */
  pass(track: CheckedTrack, header: Header, follows: boolean, payload: Fields, carrier: M, now: number): boolean {
    const checker = (track.checker ??= new Checker(this.habit));
    if (!follows) checker.overflow.restart();
    const mismatch = header.checksum && checker.check(track.book, header.checksum);
    if (mismatch) {
      const { stream, sequence } = header;
      this.host.report({ ...envelopeOf('checksum-mismatch', header), ...mismatch, stream, sequence }, carrier);
      if (track.reason !== 'checksum' && track.verified !== false) this.warn(track, payload.action === 'snapshot');
      if (this.onMismatch === 'resync') return false;
    }
    payload.verified = track.verified = header.checksum && !mismatch;
    track.confirm(now);
    this.host.send(track.topic, payload, carrier);
    return true;
  }

  private warn(track: CheckedTrack, snapshot: boolean): void {
    const cause = snapshot
      ? 'It is a snapshot, so no update was lost: check the scheme, and that amounts are spelled as the venue sent them.'
      : 'An update was probably lost or changed.';
    this.host.warn(`The checksum of ${track.name} does not match. ${cause} The second output has the hashed text.`);
  }
}
