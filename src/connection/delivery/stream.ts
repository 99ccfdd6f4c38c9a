import { randomBytes } from 'node:crypto';
import { Refusal } from '../../model/errors';
import { copyJson } from '../../model/json';
import type { FeedStatus, MarketData, Missed, Origin, StaleReason } from '../../model/messages';
import { topicOf } from '../../model/topic';
import type { VenueClient } from '../client';
import type { Condition } from '../condition';
import type { FeedRequest, Plan } from '../contract';
import type { Update } from '../memory/memory';
import type { Arrival } from '../source-tap';
import type { PlannedWatcher, Watch } from '../watch';
import type { Outbox, Sender } from './outbox';
import { toPayload, type Identity } from './payloads';
import { StatusTracker } from './status-tracker';

/** The node that a stream belongs to. */
export interface StreamHost {
  readonly client: VenueClient;
  readonly outbox: Outbox;
  readonly includeRaw: boolean;
  /** In ms. */
  readonly silentAfter: number;
  data(topic: string, payload: MarketData, raw: unknown): void;
  status(topic: string, payload: FeedStatus): void;
  problem(kind: 'error' | 'warn', error: Error, stream: Stream): void;
  planned(stream: Stream, plan: Plan): void;
  changed(): void;
}

/** One subscribe node's run of one symbol, for channels whose events each stand alone. */
export class Stream implements PlannedWatcher, Sender, Identity {
  readonly venue: string;
  readonly origin: Origin;
  readonly stream = randomBytes(9).toString('base64url');
  symbol: string | null;
  account: string | null;
  hasData = false;

  protected readonly watch: Watch;
  private readonly tracker: StatusTracker;
  private topic = '';
  private joined = false;
  private drops: (Missed & { count: number }) | undefined;

  constructor(
    readonly request: FeedRequest,
    protected readonly host: StreamHost,
  ) {
    this.venue = host.client.venue.id;
    this.origin = host.client.origin;
    this.symbol = request.symbol;
    this.account = request.account;
    this.tracker = new StatusTracker(host.silentAfter, (change) => {
      const { venue, symbol, origin, account } = this;
      const envelope = { venue, symbol, time: null, received: Date.now(), origin, account, channel: request.channel };
      host.status(topicOf(venue, account ?? symbol, 'feed-status'), { type: 'feed-status', ...envelope, ...change });
    });
    this.watch = host.client.watch(request, this);
  }

  get condition(): Condition {
    return this.tracker.condition;
  }

  planned(plan: Plan): void {
    this.symbol = plan.symbol;
    this.account = plan.account ?? this.account;
    this.host.planned(this, plan);
  }

  update(update: Update, { received, initial, raw, bytes, sameFrame }: Arrival): void {
    this.hasData = this.joined = true;
    if (this.host.silentAfter > 0) this.tracker.data(received);
    const copy = this.host.includeRaw ? copyJson(raw) : null;
    // A frame of many events weighs on the queue once, unless each of them carries a copy of it.
    const weight = sameFrame && copy === null ? 0 : bytes;
    this.host.outbox.push(this, toPayload(this, update, received, initial), copy, weight);
  }

  interrupt(_: StaleReason, from: number): void {
    this.tracker.interrupted(from);
  }

  changed({ state, reason }: Condition): void {
    const condition = { state, reason: reason && this.host.client.redact(reason) };
    if (state === 'refused' && this.condition.state !== 'refused') this.error(new Refusal(reason ?? 'refused'));
    this.tracker.changed(condition);
    if (state === 'live') this.becameLive();
    this.host.changed();
  }

  error(error: Error): void {
    this.host.problem('error', error, this);
  }

  warn(error: Error): void {
    this.host.problem('warn', error, this);
  }

  lag(): number {
    return this.host.outbox.lag;
  }

  dispatch(payload: MarketData, raw: unknown): void {
    this.topic ||= topicOf(this.venue, this.account ?? this.symbol, payload.type);
    this.host.data(this.topic, payload, raw);
  }

  dropped({ received }: MarketData): void {
    this.drops ??= { from: received, to: received, count: 0 };
    this.drops.to = received;
    this.drops.count++;
  }

  /** Called a few times a second. */
  tick(now: number): void {
    this.tracker.checkSilence(now);
  }

  /** Sends what the feed remembers. */
  resend(): void {
    const arrival = { received: Date.now(), raw: null, bytes: 0, sameFrame: false, initial: true };
    for (const update of this.watch.feed?.current() ?? []) this.update(update, arrival);
  }

  /** What the user's `resync` does. */
  restart(): void {
    if (this.condition.state === 'refused') this.watch.revive();
    else if (!this.watch.feed?.refetch('gap')) this.resend();
  }

  close(): void {
    this.watch.close();
  }

  protected becameLive(): void {
    if (!this.joined) this.resend();
    this.joined = true;
  }

  reportDrops(): void {
    if (!this.drops) return;
    const { from, to, count } = this.drops;
    this.drops = undefined;
    const reason = `the flow could not keep up, and ${count} messages were dropped`;
    this.tracker.lost({ from, to }, reason);
    this.error(new Error(`${reason}. Make the flow faster, or spread the symbols over several machines`));
  }
}
