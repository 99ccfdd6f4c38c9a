/** The verify node after an order book. Each `book` is whole, so it is checked alone, and jumps in sequence are no gaps. */
import { Refusal } from '../model/errors';
import type { Checksum, StaleReason } from '../model/messages';
import { isFields, list, type Fields } from '../model/read';
import { schemeOf } from './checksums/checker';
import { describeStale } from './describe';
import { CheckedTrack, type Judge } from './judge';
import type { OrderBookUpdate } from './order-book';
import type { Host } from './streams/follower';
import { identityOf, readHeader, readReason, refusal } from './streams/header';
import { Tracks } from './streams/tracks';

class CheckedBook extends CheckedTrack {
  /** The generation that failed. Its later books may match again while their deeper levels are still wrong. */
  failed: unknown = null;
}

/** Which setting of the order-book node hides what is hashed, and what to set it to. */
function findObstacle(payload: Fields, checksum: Checksum): string | undefined {
  const { depth } = schemeOf(checksum.scheme);
  if ((payload.group ?? null) !== null) return "its levels are grouped. Clear the order-book node's Group by";
  for (const side of ['bids', 'asks']) {
    const shown = list(payload[side], side);
    const held = isFields(payload.levels) ? Number(payload.levels[side]) : 0;
    const auction = isFields(payload.auction) ? payload.auction[side] : undefined;
    const first: unknown = shown[0] ?? (Array.isArray(auction) ? auction[0] : undefined);
    if (Array.isArray(first) && typeof first[1] === 'number') {
      return "its amounts are numbers, and their text is what is hashed. Set the order-book node's Numbers to text";
    }
    if (shown.length < Math.min(depth, held)) {
      return (
        `the ${checksum.scheme} scheme hashes ${depth} levels a side, and the book shows ${shown.length}. ` +
        `Set the order-book node's Depth to at least ${depth}, or to 0`
      );
    }
  }
  return undefined;
}

export class BookVerifier<M> {
  readonly tracks: Tracks<CheckedBook>;

  constructor(
    private readonly host: Host<M>,
    private readonly judge: Judge<M>,
  ) {
    this.tracks = new Tracks({
      byStream: false,
      create: (header) => new CheckedBook(header, 'book', host),
      period: 1000,
      onRemoved: () => host.changed(),
    });
  }

  /** Takes a `book`. One that is not valid throws, after a stale book has been sent in its place. */
  input(payload: Fields, carrier: M): void {
    try {
      this.check(payload, carrier, Date.now());
    } catch (error) {
      const identity = identityOf(payload);
      const track = identity && this.tracks.find(identity);
      if (track) this.withhold(track, undefined);
      throw refusal(payload, error);
    } finally {
      this.host.changed();
    }
  }

  /** What arrives during a redeploy is lost, and may be a stale book. */
  close(): void {
    for (const track of this.tracks) {
      if (track.state !== 'live') continue;
      this.sendStale(track, 'unsubscribed', undefined);
      // Books have no heartbeat, so in a quiet market the next node would have nothing to pass on.
      track.ask('gap');
    }
    this.tracks.close();
  }

  private check(payload: Fields, carrier: M, now: number): void {
    const header = readHeader(payload, now);
    const track = this.tracks.obtain(header);
    if (header.stream !== track.header.stream || payload.state === 'stale') track.failed = null;
    const follows = track.state === 'live' && header.sequence === (track.header.sequence ?? NaN) + 1;
    track.note(header, now);
    if (payload.state === 'stale') {
      // The order-book node sees to its own recovery.
      track.spoil(readReason(payload));
      return this.host.send(track.topic, payload, carrier);
    }
    if (track.failed !== null && track.failed === payload.generation) return;
    const obstacle = header.checksum && findObstacle(payload, header.checksum);
    if (obstacle) return this.giveUp(track, obstacle, payload, carrier);

    const { bids, asks, auction } = payload;
    track.book.apply({ action: 'snapshot', bids, asks, auction } as OrderBookUpdate);
    if (this.judge.pass(track, header, follows, payload, carrier, now)) return void (track.failed = null);
    track.failed = payload.generation ?? null;
    if (track.reason !== 'checksum') this.sendStale(track, 'checksum', carrier);
    track.spoil('checksum');
    track.ask('checksum');
  }

  /** No snapshot can mend a setting, so none is asked for. */
  private giveUp(track: CheckedBook, obstacle: string, payload: Fields, carrier: M): void {
    const advice = `Cannot verify the book of ${track.name}: ${obstacle}, or put the verify node before it.`;
    this.host.error(new Refusal(advice), carrier);
    if (this.judge.onMismatch === 'resync') return this.withhold(track, carrier);
    track.spoil('invalid');
    this.host.send(track.topic, payload, carrier);
  }

  private withhold(track: CheckedBook, carrier: M | undefined): void {
    if (track.state === 'live') this.sendStale(track, 'invalid', carrier);
    track.spoil('invalid');
  }

  private sendStale(track: CheckedBook, reason: StaleReason, carrier: M | undefined): void {
    this.host.send(track.topic, describeStale(track.header, reason, { depth: 0, numbers: 'string' }), carrier);
  }
}
