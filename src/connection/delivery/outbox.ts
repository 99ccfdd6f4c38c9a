import { copyJson } from '../../model/json';
import { LIMITS } from '../../model/limits';
import type { MarketData } from '../../model/messages';
import { TIMING } from '../timing';
import { Pacer } from './pacer';

/** So many messages in one turn of the event loop go out directly, which spares an unhurried feed the queue. */
const DIRECT_BURST = 16;
/** What a closing node still hands to its flow. More could hold up a deploy for minutes. */
const MOST_ON_CLOSE = 1_000;
/**
 * Behind this much, the queue holds copies, so that V8 does not take all messages for long-lived: see `listOf`.
 * It would on finding 85 of 100 alive, and a direct burst counts too.
 */
const LONG_WAIT = { messages: 64, bytes: 64 * 1024 };
/**
 * What goes out in one turn. With few messages on their way, each stays in the processor's cache from node to node,
 * and V8 does not take Node-RED's own objects for long-lived either. A backlog of many messages gets larger slices.
 */
const SLICE = { messages: 32, bytes: 32 * 1024 };
/** A backlog of this size must keep pace with the socket, whatever that costs. */
const FLOOD = { messages: 5_000, bytes: 8 * 1024 * 1024 };
const OVERLOAD_MEMORY = 5_000;
/** The spent part of a queue that is not empty is cut off only from this length. */
const FEWEST_DROPPED = 1_000;

export interface Sender {
  dispatch(payload: MarketData, raw: unknown): void;
  /** This payload will never be sent. */
  dropped(payload: MarketData): void;
  /** No more will be dropped for now. */
  reportDrops(): void;
}

export interface Conflated {
  /** Dispatches the state as it is now, in place of what was dropped. */
  catchUp(): void;
}

/** A class, for the reason that `listOf` gives. */
class Entry {
  constructor(
    readonly sender: Sender,
    readonly payload: MarketData,
    readonly raw: unknown,
    readonly bytes: number,
  ) {}
}

/** The bounded queue between one subscribe node and a flow that may be slower than the venue. */
export class Outbox {
  private entries: (Entry | undefined)[] = [];
  private head = 0;
  private bytes = 0;
  private readonly behind = new Map<Conflated, number>();
  private burst = 0;
  private shedAt = -Infinity;
  private shedLag = 0;
  private readonly pacer = new Pacer((most) => this.sendSlice(most));

  /** With `conflates`, a newer state can stand in for what is dropped, so nothing waits long. */
  constructor(private readonly conflates: boolean) {}

  /** How far behind the flow is, in ms. It stays up for a while after shedding, since the queue alone would hide that. */
  get lag(): number {
    const now = Date.now();
    const oldest = Math.min(this.entries[this.head]?.payload.received ?? now, ...this.firstBehind());
    return Math.max(now - oldest, now - this.shedAt < OVERLOAD_MEMORY ? this.shedLag : 0);
  }

  push(sender: Sender, payload: MarketData, raw: unknown, bytes: number): void {
    if (this.size === 0 && this.behind.size === 0 && this.burst < DIRECT_BURST) {
      if (this.burst++ === 0) setImmediate(this.endBurst);
      return sender.dispatch(payload, raw);
    }
    const waitsLong = this.size >= LONG_WAIT.messages || this.bytes >= LONG_WAIT.bytes;
    this.entries.push(new Entry(sender, waitsLong ? copyJson(payload) : payload, raw, bytes));
    this.bytes += bytes;
    if (this.size > LIMITS.queuedMessages || this.bytes > LIMITS.queuedBytes) {
      // A tenth at a time, so that a loss is one report and not one for each message.
      this.shed(this.conflates ? this.size : Math.ceil(this.size / 10));
    }
    this.pacer.wake();
  }

  /** Gives the stream one turn, ahead of the queue. */
  conflate(stream: Conflated): void {
    if (!this.behind.has(stream)) this.behind.set(stream, Date.now());
    this.pacer.wake();
  }

  close(): void {
    // A slow flow may be closing too, and would lose what it is handed now without a word.
    if (!this.conflates && this.lag < TIMING.slowFlow) {
      for (let count = 0; count < MOST_ON_CLOSE && this.sendOne();) count++;
    }
    this.shed(this.size);
    // Every stream has closed by now, so catching up is saying so.
    while (this.sendOne());
    this.pacer.stop();
  }

  private readonly endBurst = (): void => void (this.burst = 0);

  private get size(): number {
    return this.entries.length - this.head;
  }

  private firstBehind(): number[] {
    for (const since of this.behind.values()) return [since];
    return [];
  }

  private sendSlice(budget: number): number {
    const now = Date.now();
    const flooded = this.size >= FLOOD.messages || this.bytes >= FLOOD.bytes;
    const most = flooded ? budget : Math.min(budget, Math.max(SLICE.messages, this.size / SLICE.messages));
    const leastLeft = flooded ? -Infinity : this.bytes - SLICE.bytes;
    let sent = 0;
    while (sent < most && this.bytes > leastLeft && this.sendOne(now)) sent++;
    return sent;
  }

  private sendOne(now = Date.now()): boolean {
    const oldest = this.entries[this.head];
    if (this.conflates && oldest && now - oldest.payload.received > TIMING.longestLag) this.shed(this.size);
    if (this.behind.size > 0) {
      const [stream] = this.behind.keys();
      this.behind.delete(stream);
      stream.catchUp();
      return true;
    }
    const entry = this.take();
    entry?.sender.dispatch(entry.payload, entry.raw);
    return entry !== undefined;
  }

  private shed(count: number): void {
    this.shedAt = Date.now();
    this.shedLag = this.shedAt - (this.entries[this.head]?.payload.received ?? this.shedAt);
    const senders = new Set<Sender>();
    for (let left = count; left > 0; left--) {
      const { sender, payload } = this.take() as Entry;
      sender.dropped(payload);
      senders.add(sender);
    }
    for (const sender of senders) sender.reportDrops();
  }

  private take(): Entry | undefined {
    const entry = this.entries[this.head];
    if (!entry) return undefined;
    this.entries[this.head++] = undefined;
    this.bytes -= entry.bytes;
    if (this.size === 0 || (this.head >= FEWEST_DROPPED && this.head >= this.size)) {
      this.entries = this.entries.slice(this.head);
      this.head = 0;
    }
    return entry;
  }
}
