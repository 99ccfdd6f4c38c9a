/** The verify node before an order book. It keeps a book for each stream, and leaves the choice among them to that node. */
import type { StaleReason } from '../model/messages';
import type { Fields } from '../model/read';
import { describeReset } from './describe';
import { CheckedTrack, type Judge } from './judge';
import { Follower, type Host } from './streams/follower';
import type { Header } from './streams/header';

export class UpdateVerifier<M> extends Follower<CheckedTrack, M> {
  constructor(
    host: Host<M>,
    private readonly judge: Judge<M>,
  ) {
    super(host, true, 0);
  }

  /** What arrives during a redeploy is lost, and may be a reset. A heartbeat or a change starts the next node's book. */
  override close(): void {
    for (const track of this.tracks) {
      if (track.state !== 'stale') this.onStale(track, 'unsubscribed', undefined);
    }
    super.close();
  }

  protected createTrack(header: Header): CheckedTrack {
    return new CheckedTrack(header, 'book-update', this.host);
  }

  protected onApplied(track: CheckedTrack, header: Header, payload: Fields, carrier: M, now: number): void {
    const follows = payload.action === 'change';
    if (!this.judge.pass(track, header, follows, payload, carrier, now)) this.fail(track, 'checksum', carrier);
  }

  protected onReset(track: CheckedTrack, _reason: StaleReason, payload: Fields, carrier: M): void {
    this.host.send(track.topic, payload, carrier);
  }

  protected override onHeartbeat(track: CheckedTrack, payload: Fields, carrier: M): void {
    this.host.send(track.topic, payload, carrier);
  }

  /** The reset takes the place, and so the sequence, of the message that is held back. */
  protected onStale(track: CheckedTrack, reason: StaleReason, carrier: M | undefined): void {
    const reset = describeReset({ ...track.header, sequence: track.sequence }, reason);
    this.host.send(track.topic, reset, carrier);
  }
}
