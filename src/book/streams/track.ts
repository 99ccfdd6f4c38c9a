/** What a node knows of one book: which stream it follows, how far it has come, and whether it can be trusted. */
import type { BookAction, ResyncRequest, StaleReason } from '../../model/messages';
import { topicOf } from '../../model/topic';
import { OrderBook } from '../order-book';
import { envelopeOf, type Header, type Position } from './header';
import { Resync } from './resync';

/**
 * What to do with an update: `ignore` it; `use` it; or find the book void, since an update was lost (`gap`),
 * it never had or no longer has a snapshot (`adrift`), or the update is too old (`late`).
 */
export type Verdict = 'ignore' | 'use' | 'gap' | 'adrift' | 'late';

export interface TrackHost {
  resync(request: ResyncRequest): void;
  warn(text: string): void;
}

interface Rival {
  sequence: number | null;
  superseded: boolean;
  warned: boolean;
}

const MOST_RIVALS = 64;
/** Three heartbeats and a half. */
const UNHEARD_AFTER = 17_500;
/** A book that lasts this long, or for so many updates, has recovered: its next failure is a new one. */
const RECOVERED_AFTER = 10_000;
/** A checksum failure costs the venue a subscription, so it takes more proof, and its requests lie further apart. */
const RECOVERY = { checksum: { updates: 20, pause: 1000 }, other: { updates: 1, pause: 300 } };

export class Track {
  readonly book = new OrderBook();
  readonly topic: string;
  /** Of the last message of the followed stream. It is overwritten, so that the objects of a message can die young. */
  readonly header: Position;
  state: 'new' | 'live' | 'stale' = 'new';
  reason: StaleReason | null = null;
  /** Whether the last update's checksum matched. */
  verified: boolean | null = null;
  /** The last sequence of the followed stream. */
  sequence: number | null = null;
  /** When its last message arrived here. */
  touched = 0;
  /** Live, but with no message for longer than a stream ever stays quiet. */
  unheard = false;
  /** The newest `received` of the followed stream. */
  private heard = 0;
  private lagging = false;
  private liveSince = 0;
  private goodUpdates = 0;
  private rivals: Map<string | null, Rival> | undefined;
  private readonly resync = new Resync((reason) => this.request(reason));

  constructor(
    { venue, symbol, time, received, origin, stream, sequence }: Header,
    /** The type of the payloads that the node sends for this book. */
    type: string,
    private readonly host: TrackHost,
  ) {
    this.header = { venue, symbol, time, received, origin, stream, sequence };
    this.topic = topicOf(venue, symbol, type);
  }

  get name(): string {
    return `${this.header.venue} ${this.header.symbol}`;
  }

  /** Takes an update's place in its stream. `maxAge` is in ms, and 0 is off. */
  admit(header: Header, action: BookAction, now: number, maxAge: number): Verdict {
    if (header.stream !== this.header.stream && !this.switchTo(header, action, isOld(header, now, maxAge))) {
      return 'ignore';
    }
    const { sequence } = header;
    const ahead = sequence === null || this.sequence === null ? null : sequence - this.sequence;
    if (ahead !== null && ahead <= 0 && this.isRepeat(action, ahead)) return 'ignore';
    if (sequence !== null || action === 'snapshot') this.sequence = sequence;
    this.note(header, now);
    this.unheard = false;
    // A sender whose clock is ahead must not keep its book live after it has died.
    this.heard = Math.max(this.heard, Math.min(header.received, now));
    if (action === 'reset') return 'use';
    if (this.isSilent(now, maxAge)) return 'late';
    if (action === 'snapshot') return 'use';
    if (this.state !== 'live') return 'adrift';
    return ahead !== null && ahead > (action === 'change' ? 1 : 0) ? 'gap' : 'use';
  }

  /** Takes a message as the last of the followed stream. */
  note(header: Header, now: number): void {
    this.copy(header);
    this.touched = now;
  }

  isSilent(now: number, maxAge: number): boolean {
    return isOld(this.header, now, maxAge, this.heard);
  }

  /** For the status of a node that has no `maxAge` to make the book stale. */
  checkHeard(now: number): void {
    this.unheard = this.state === 'live' && isOld(this.header, now, UNHEARD_AFTER, this.touched);
  }

  /** Notes that the book is right after one more message. */
  confirm(now: number): void {
    if (this.state === 'live') return void this.goodUpdates++;
    this.state = 'live';
    this.reason = null;
    this.lagging = false;
    this.liveSince = now;
    this.goodUpdates = 0;
    this.resync.stop();
  }

  /** Drops the levels, and stops asking for a snapshot. */
  spoil(reason: StaleReason): void {
    const { updates, pause } = reason === 'checksum' ? RECOVERY.checksum : RECOVERY.other;
    if (this.state === 'live' && (this.goodUpdates >= updates || Date.now() - this.liveSince >= RECOVERED_AFTER)) {
      this.resync.forgive(pause);
    }
    this.resync.stop();
    this.state = 'stale';
    this.reason = reason;
    this.verified = null;
    this.lagging ||= reason === 'silent';
    this.book.apply({ action: 'reset' });
  }

  /** Asks for a snapshot until one comes. A recording cannot be asked. */
  ask(reason: StaleReason): void {
    if (this.header.origin !== 'replay') this.resync.start(reason);
  }

  /** For a stream that runs on with no snapshot. One that is back after a silence need not wait out the backoff. */
  keepAsking(): void {
    if (this.lagging) this.resync.forgive(RECOVERY.other.pause);
    this.lagging = false;
    if (!this.resync.asking) this.ask('gap');
  }

  close(): void {
    this.resync.stop();
  }

  private copy({ time, received, origin, stream, sequence }: Header): void {
    const { header } = this;
    header.time = time;
    header.received = received;
    header.sequence = sequence;
    if (header.origin !== origin) header.origin = origin;
    if (header.stream !== stream) header.stream = stream;
  }

  private request(reason: StaleReason): void {
    const { header } = this;
    if (header.origin === 'replay') return this.resync.stop();
    const envelope = envelopeOf('resync-request', header);
    this.host.resync({ ...envelope, time: null, received: Date.now(), stream: header.stream, reason });
  }

  /** For a sequence that is not past the last one. */
  private isRepeat(action: BookAction, ahead: number): boolean {
    if (action === 'change') return true;
    // With no stream to tell its runs apart, a feed's numbering may start again.
    if (action !== 'heartbeat' && this.header.stream === null) return false;
    if (ahead < 0) return true;
    // A verify node has no number of its own for a reset, and a feed may answer a gap with a snapshot as of that gap.
    if (action === 'reset') return this.state === 'stale';
    return action === 'snapshot' && this.state === 'live';
  }

  /** Decides whether another stream takes over. */
  private switchTo(header: Header, action: BookAction, old: boolean): boolean {
    const rival = this.rivalOf(header.stream);
    const live = this.state === 'live';
    const { sequence } = header;
    const seen = sequence !== null && rival.sequence !== null && sequence <= rival.sequence;
    const takesOver = live
      ? action === 'snapshot' && !rival.superseded && !old
      : action === 'heartbeat' || (!seen && action !== 'reset') || (action === 'reset' && this.isAbandoned());
    if (!takesOver) {
      if (!seen) rival.sequence = sequence;
      if (live && action !== 'reset') this.warnOfRival(rival);
      return false;
    }
    const former = this.rivalOf(this.header.stream);
    former.superseded = true;
    former.sequence = this.sequence;
    if (live) this.warnOfRival(former);
    this.copy(header);
    this.sequence = rival.sequence;
    this.heard = 0;
    return true;
  }

  private isAbandoned(): boolean {
    return this.reason === 'unsubscribed' || this.reason === 'silent';
  }

  private rivalOf(stream: string | null): Rival {
    this.rivals ??= new Map();
    const rival = this.rivals.get(stream) ?? { sequence: null, superseded: false, warned: false };
    // The map is kept in order of use, so that the stream that is forgotten is one that has ended.
    this.rivals.delete(stream);
    this.rivals.set(stream, rival);
    if (this.rivals.size > MOST_RIVALS) this.rivals.delete(this.rivals.keys().next().value ?? null);
    return rival;
  }

  private warnOfRival(rival: Rival): void {
    if (rival.warned) return;
    rival.warned = true;
    this.host.warn(
      `Two streams feed the book of ${this.name}. One is ignored until the other goes stale. ` +
        'Wire only one subscribe node for this symbol to this node.',
    );
  }
}

function isOld(header: Position, now: number, maxAge: number, received = header.received): boolean {
  return maxAge > 0 && now - received > maxAge && header.stream !== null && header.origin !== 'replay';
}
