import { Refusal, messageOf } from '../model/errors';
import type { Health } from '../model/health';
import { copyJson } from '../model/json';
import type { Instrument, Origin } from '../model/messages';
import type { Simulator } from '../model/simulator';
import { ask, probe } from './calls';
import type { Failure, FeedRequest, Plan, RequestInput, Venue } from './contract';
import { Counters } from './counters';
import { Feed, type Watcher } from './feed';
import { describeHealth } from './health';
import { Holdoff } from './holdoff';
import { Lane } from './lane';
import { redactor, secretsOf } from './redact';
import { setUp, type ClientOptions, type Setup } from './setup';
import { Watch, type PlannedWatcher, type WatchHost } from './watch';

const feedKey = (request: FeedRequest, plan: Plan): string => `${request.channel} ${plan.key}`;

/** All that one config node does. It opens nothing until it is first asked for something. */
export class VenueClient {
  readonly origin: Origin;
  readonly counters = new Counters();
  /** Every text that leaves for a flow, a log or the editor goes through this. */
  readonly redact: (text: string) => string;

  private readonly lanes = new Map<string, Lane>();
  private readonly holdoff = new Holdoff();
  private readonly feeds = new Map<string, Feed>();
  private readonly watches = new Set<Watch>();
  private readonly closing = new Set<Promise<void>>();
  private loading: Promise<Setup> | undefined;
  private loaded: Setup | undefined;
  private closed = false;

  constructor(
    readonly venue: Venue,
    private readonly options: ClientOptions,
  ) {
    this.origin = options.address === 'demo' ? 'demo' : 'live';
    this.redact = redactor(secretsOf(options));
  }

  watch(request: FeedRequest, watcher: PlannedWatcher): Watch {
    const watch = new Watch(request, watcher, this.host);
    this.watches.add(watch);
    return watch;
  }

  instruments(): Promise<Instrument[]> {
    return this.redacting(async () => copyJson(await (await this.setup()).catalog.list()));
  }

  /** A query or a publish, over the socket. */
  request(operation: 'query' | 'publish', input: RequestInput, signal: AbortSignal): Promise<unknown> {
    return this.redacting(async () => {
      await this.setup();
      signal.throwIfAborted();
      return ask(this.lane(''), operation, input, signal);
    });
  }

  /** Dials once on a socket of its own. Null means that the venue accepted the connection. */
  probe(): Promise<Failure | null> {
    return this.redacting(async () => {
      const failure = await probe(await this.setup());
      return failure && { ...failure, reason: this.redact(failure.reason) };
    });
  }

  async simulator(): Promise<Simulator> {
    const simulator = this.origin === 'demo' ? (await this.setup()).simulator : undefined;
    if (!simulator) throw new Refusal('Faults can be injected only where the environment is demo.');
    return simulator;
  }

  health(): Health {
    return describeHealth(this, [...this.lanes.values()], [...this.watches]);
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const watch of this.watches) {
      watch.watcher.interrupt('disconnected', Date.now());
      watch.close();
    }
    for (const name of this.lanes.keys()) this.closeLane(name);
    await Promise.all(this.closing);
    await this.loading?.then(
      (setup) => setup.close(),
      () => undefined,
    );
  }

  private readonly host: WatchHost = {
    plan: async (request) => (await this.setup()).adapter.plan(request),
    join: (plan, request, watcher) => this.join(plan, request, watcher),
    leave: (watch) => {
      this.watches.delete(watch);
      if (watch.plan && watch.feed?.remove(watch.watcher)) this.feeds.delete(feedKey(watch.request, watch.plan));
    },
  };

  private join(plan: Plan, request: FeedRequest, watcher: Watcher): Feed {
    let feed = this.feeds.get(feedKey(request, plan));
    if (!feed) {
      feed = new Feed(plan, this.venue.channels[request.channel]?.emits ?? 'raw');
      this.feeds.set(feedKey(request, plan), feed);
      feed.open((name) => this.lane(name));
    }
    feed.add(watcher);
    return feed;
  }

  private async setup(): Promise<Setup> {
    if (!this.closed) {
      this.loading ??= setUp(this.venue, this.options);
      try {
        this.loaded = await this.loading;
      } catch (error) {
        this.loading = undefined;
        throw error;
      }
    }
    if (this.closed || !this.loaded) throw new Refusal('The config node has closed.');
    return this.loaded;
  }

  private lane(name: string): Lane {
    if (this.closed || !this.loaded) throw new Refusal('The config node has closed.');
    const lane =
      this.lanes.get(name) ?? new Lane(name, this.loaded, this.counters, this.holdoff, () => this.closeLane(name));
    this.lanes.set(name, lane);
    return lane;
  }

  private closeLane(name: string): void {
    const lane = this.lanes.get(name);
    if (!lane) return;
    this.lanes.delete(name);
    const closing = lane.close().finally(() => this.closing.delete(closing));
    this.closing.add(closing);
  }

  private async redacting<T>(action: () => Promise<T>): Promise<T> {
    try {
      return await action();
    } catch (error) {
      const text = this.redact(messageOf(error));
      throw error instanceof Refusal ? new Refusal(text) : new Error(text);
    }
  }
}
