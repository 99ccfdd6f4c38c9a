/** The order-book node's work: it follows updates, and sends books. */
import type { StaleReason } from '../model/messages';
import type { Fields } from '../model/read';
import { BookMemo, describeBook, describeStale, type BookView } from './describe';
import { Follower, type Host } from './streams/follower';
import type { Header } from './streams/header';
import { Track } from './streams/track';

export interface KeeperOptions extends BookView {
  /** In ms. */
  interval: number;
  /** In seconds. */
  maxAge: number;
}

/** Tells one `book` of an instrument from the next. */
export type BookMark = Pick<Header, 'stream' | 'sequence' | 'received'>;

/** An update that is in the book, and the message that carried it. */
interface Applied<M> {
  header: Header;
  carrier: M;
}

class KeptBook<M> extends Track {
  readonly memo = new BookMemo();
  /** Whether the last book that was sent is live. */
  shown = false;
  /** Of that book. A heartbeat moves the track's header on, and so does an update that comes in the pause. */
  readonly sent: BookMark = { stream: null, sequence: null, received: NaN };
  /** Runs for one interval after a book is sent. */
  pause: NodeJS.Timeout | undefined;
  /** The last update that came in the pause. */
  waiting: Applied<M> | undefined;

  endPause(): void {
    clearTimeout(this.pause);
    this.pause = undefined;
    this.waiting = undefined;
  }
}

export class Keeper<M> extends Follower<KeptBook<M>, M> {
  constructor(
    host: Host<M>,
    private readonly options: KeeperOptions,
  ) {
    super(host, false, options.maxAge * 1000);
  }

  /** The mark of the last book that was sent, or null when that book is stale or unknown. */
  lastSent(venue: string, symbol: string): Readonly<BookMark> | null {
    const track = this.tracks.find({ venue, symbol, stream: null });
    return track?.shown ? track.sent : null;
  }

  override close(): void {
    for (const track of this.tracks) {
      if (track.state === 'live') this.onStale(track, 'unsubscribed', undefined);
    }
    super.close();
  }

  protected createTrack(header: Header): KeptBook<M> {
    return new KeptBook(header, 'book', this.host);
  }

  protected onApplied(track: KeptBook<M>, header: Header, payload: Fields, carrier: M, now: number): void {
    if (payload.action === 'snapshot') track.memo.generation = (track.memo.generation ?? 0) + 1;
    track.confirm(now);
    track.verified = header.verified;
    if (track.pause) track.waiting = { header, carrier };
    else this.publish(track, { header, carrier });
  }

  protected onReset(track: KeptBook<M>, reason: StaleReason, _payload: Fields, carrier: M): void {
    if (track.reason !== reason) this.onStale(track, reason, carrier);
  }

  protected onStale(track: KeptBook<M>, reason: StaleReason, carrier: M | undefined): void {
    // A stream that ends in good order, such as a replay, still shows its last state.
    if (reason === 'unsubscribed' && track.waiting) this.publish(track, track.waiting);
    track.endPause();
    track.shown = false;
    if (track.state === 'new' && reason === 'invalid') return;
    this.host.send(track.topic, describeStale(track.header, reason, this.options), carrier);
  }

  private publish(track: KeptBook<M>, { header, carrier }: Applied<M>): void {
    if (this.options.interval > 0) {
      track.endPause();
      track.pause = setTimeout(() => this.resume(track), this.options.interval);
    }
    const { sent } = track;
    track.shown = true;
    if (sent.stream !== header.stream) sent.stream = header.stream;
    sent.sequence = header.sequence;
    sent.received = header.received;
    this.host.send(track.topic, describeBook(track.book, header, this.options, track.memo), carrier);
  }

  private resume(track: KeptBook<M>): void {
    if (track.waiting) this.publish(track, track.waiting);
    else track.endPause();
  }
}
