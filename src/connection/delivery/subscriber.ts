import { Refusal } from '../../model/errors';
import type { FeedStatus, MarketData, StaleReason } from '../../model/messages';
import { checkSymbolCount } from '../../model/symbols';
import type { ChannelDeclaration } from '../../model/venue';
import type { VenueClient } from '../client';
import type { FeedRequest, Plan } from '../contract';
import { SocketProblem } from '../failures';
import { BookStream } from './book-stream';
import { Outbox } from './outbox';
import { TickerStream } from './state-stream';
import { Stream, type StreamHost } from './stream';

const TICK = 250;

export interface SubscriberOptions extends Omit<FeedRequest, 'symbol'> {
  readonly declaration: ChannelDeclaration;
  readonly includeRaw: boolean;
  /** In ms. */
  readonly silentAfter: number;
}

export interface SubscriberOutput {
  data(topic: string, payload: MarketData, raw: unknown): void;
  status(topic: string, payload: FeedStatus): void;
  error(text: string): void;
  warn(text: string): void;
  /** Something that a status would show may have changed. */
  changed(): void;
  /** Makes a book stream known to the nodes downstream. The result takes that back. */
  offer(stream: string, resync: (reason: StaleReason) => void): () => void;
}

/** One subscribe node's streams: one channel, any number of symbols. */
export class Subscriber implements StreamHost {
  readonly outbox: Outbox;
  readonly includeRaw: boolean;
  readonly silentAfter: number;
  readonly data: StreamHost['data'];
  readonly status: StreamHost['status'];
  readonly changed: StreamHost['changed'];

  /** By the symbol as it was given. */
  private readonly byGiven = new Map<string | null, Stream>();
  /** By the symbol in lower case, both as it was given and as the venue spells it. */
  private readonly byName = new Map<string, Set<Stream>>();
  private readonly cleanups = new Map<Stream, (() => void)[]>();
  private readonly plans = new Set<string>();
  private readonly timer = setInterval(() => this.tick(), TICK);
  private lastProblem: Error | undefined;
  private lastRefusal = '';

  constructor(
    readonly client: VenueClient,
    private readonly options: SubscriberOptions,
    private readonly output: SubscriberOutput,
  ) {
    const { emits } = options.declaration;
    this.outbox = new Outbox(emits === 'book-update' || emits === 'ticker');
    this.includeRaw = options.includeRaw;
    this.silentAfter = options.silentAfter;
    this.data = output.data.bind(output);
    this.status = output.status.bind(output);
    this.changed = output.changed.bind(output);
  }

  get streams(): Stream[] {
    return [...this.byGiven.values()];
  }

  /** Null stands for the one subscription of a channel that needs no symbol. */
  add(symbols: readonly (string | null)[]): void {
    checkSymbolCount(this.byGiven.size + new Set(symbols.filter((symbol) => !this.byGiven.has(symbol))).size);
    for (const symbol of symbols) {
      const running = this.byGiven.get(symbol);
      // Whoever asks again may just have cleared a widget, and a quiet market would leave it empty.
      if (running?.condition.state === 'refused') running.restart();
      else if (running) running.resend();
      else this.open(symbol);
    }
    this.changed();
  }

  /** Replaces all. What stays is not interrupted. */
  set(symbols: readonly (string | null)[]): void {
    const wanted = new Set(symbols);
    for (const stream of this.streams) if (!wanted.has(stream.request.symbol)) this.drop(stream);
    this.add(symbols);
  }

  drop(stream: Stream): void {
    this.byGiven.delete(stream.request.symbol);
    this.cleanups.get(stream)?.forEach((cleanup) => cleanup());
    this.cleanups.delete(stream);
    stream.close();
    this.changed();
  }

  /** The streams of these symbols, as they were given or as the venue spells them. */
  find(symbols: readonly string[]): Stream[] {
    return [...new Set(symbols.flatMap((symbol) => [...(this.byName.get(symbol.toLowerCase()) ?? [])]))];
  }

  close(): void {
    clearInterval(this.timer);
    for (const stream of this.streams) this.drop(stream);
    this.outbox.close();
  }

  planned(stream: Stream, plan: Plan): void {
    const key = JSON.stringify([plan.key, plan.symbol]);
    // Two spellings of one symbol would make two rival streams of one book.
    if (this.plans.has(key)) return this.drop(stream);
    this.plans.add(key);
    this.cleanups.get(stream)?.push(() => this.plans.delete(key));
    this.index(stream, plan.symbol);
  }

  problem(kind: 'error' | 'warn', error: Error, stream: Stream): void {
    const repeated = error === this.lastProblem || (error instanceof Refusal && error.message === this.lastRefusal);
    if (repeated) return;
    this.lastProblem = error;
    this.lastRefusal = error instanceof Refusal ? error.message : '';
    const { venue } = this.client;
    const subject = error instanceof SocketProblem && this.byGiven.size > 1 ? null : (stream.symbol ?? stream.account);
    const where = [venue.label, this.options.channel, ...(subject === null ? [] : [subject])].join(' ');
    this.output[kind](this.client.redact(`${where}: ${error.message}`));
  }

  private open(symbol: string | null): void {
    const { channel, account, options, declaration } = this.options;
    const Kind =
      declaration.emits === 'book-update' ? BookStream : declaration.emits === 'ticker' ? TickerStream : Stream;
    const stream = new Kind({ channel, symbol, account, options }, this);
    const offers = stream instanceof BookStream ? [this.output.offer(stream.stream, (why) => stream.resync(why))] : [];
    this.byGiven.set(symbol, stream);
    this.cleanups.set(stream, offers);
    this.index(stream, symbol);
    this.lastRefusal = '';
  }

  private index(stream: Stream, symbol: string | null): void {
    if (symbol === null) return;
    const name = symbol.toLowerCase();
    const named = this.byName.get(name) ?? new Set();
    this.byName.set(name, named.add(stream));
    this.cleanups.get(stream)?.push(() => named.delete(stream) && named.size === 0 && this.byName.delete(name));
  }

  private tick(): void {
    const now = Date.now();
    for (const stream of this.byGiven.values()) stream.tick(now);
    this.changed();
  }
}
