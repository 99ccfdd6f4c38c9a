import { InvalidData } from '../../model/errors';
import { LIMITS } from '../../model/limits';
import type { Header, Identity } from './header';
import type { Track } from './track';

/** How long a stream that has ended is remembered, so that its doubled messages are still known as such. */
const LINGER = 30_000;

export interface TracksOptions<T> {
  /** Whether each stream has a track of its own. Otherwise a venue and symbol have one. */
  byStream: boolean;
  create(header: Header): T;
  /** The ms between rounds. One timer serves all of a node's books. */
  period: number;
  onRound?(track: T, now: number): void;
  onRemoved(): void;
}

/** A node's books. */
export class Tracks<T extends Track> implements Iterable<T> {
  private readonly all = new Set<T>();
  // Looking up by the symbol alone saves building a key for each message.
  private readonly bySymbol = new Map<string, T[]>();
  /** Nearly every symbol has one track, and with many books each step to it is a cache miss. */
  private readonly newest = new Map<string, T>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly options: TracksOptions<T>) {}

  [Symbol.iterator](): Iterator<T> {
    return this.all.values();
  }

  find({ venue, symbol, stream }: Identity): T | undefined {
    const newest = this.newest.get(symbol);
    if (!newest || this.isOf(newest, venue, stream)) return newest;
    return this.findOlder(symbol, venue, stream);
  }

  obtain(header: Header): T {
    return this.find(header) ?? this.add(header);
  }

  close(): void {
    clearInterval(this.timer);
    for (const track of this.all) track.close();
  }

  private isOf({ header }: T, venue: string, stream: string | null): boolean {
    return header.venue === venue && (!this.options.byStream || header.stream === stream);
  }

  private findOlder(symbol: string, venue: string, stream: string | null): T | undefined {
    return this.bySymbol.get(symbol)?.find((track) => this.isOf(track, venue, stream));
  }

  private list(symbol: string, tracks: T[]): void {
    if (tracks.length === 0) return void (this.bySymbol.delete(symbol) && this.newest.delete(symbol));
    this.bySymbol.set(symbol, tracks);
    this.newest.set(symbol, tracks[tracks.length - 1]);
  }

  private add(header: Header): T {
    if (this.all.size >= LIMITS.booksPerNode) this.makeRoom();
    const track = this.options.create(header);
    this.all.add(track);
    this.list(header.symbol, [...(this.bySymbol.get(header.symbol) ?? []), track]);
    this.timer ??= setInterval(() => this.round(), this.options.period);
    return track;
  }

  private makeRoom(): void {
    const idleSince = Date.now() - LINGER;
    for (const track of this.all) {
      if (track.reason === 'unsubscribed' || (track.state !== 'live' && track.touched < idleSince)) {
        return this.remove(track);
      }
    }
    throw new InvalidData(
      `this node already holds its limit of ${LIMITS.booksPerNode} books. Spread the symbols over more nodes.`,
    );
  }

  private remove(track: T): void {
    const { symbol } = track.header;
    this.list(symbol, this.bySymbol.get(symbol)?.filter((other) => other !== track) ?? []);
    this.all.delete(track);
    track.close();
    this.options.onRemoved();
  }

  /** A stream has ended when it says so, or when it has fallen quiet and a later one has its symbol. */
  private hasEnded(track: T): boolean {
    const { venue, symbol } = track.header;
    if (track.reason === 'unsubscribed') return true;
    const isSuccessor = (other: T): boolean => other.header.venue === venue && other.touched > track.touched + LINGER;
    return this.options.byStream && (this.bySymbol.get(symbol)?.some(isSuccessor) ?? false);
  }

  private round(): void {
    const now = Date.now();
    for (const track of this.all) {
      if (now - track.touched > LINGER && this.hasEnded(track)) this.remove(track);
      else this.options.onRound?.(track, now);
    }
  }
}
