import type { FeedEvent } from '../model/events';
import { copyJson } from '../model/json';
import type { StaleReason } from '../model/messages';
import { CONNECTING, sameCondition, worst, type Condition } from './condition';
import type { Plan, Source } from './contract';
import type { Lane } from './lane';
import { createMemory } from './memory';
import type { Memory, Update } from './memory/memory';
import { StartingValues } from './starting-values';
import type { Tap, Upstream } from './upstream';

/** Where an update came from. A feed reuses one such object, so a watcher must not keep it. */
export interface Arrival {
  received: number;
  /** What the venue sent, or null for what comes from memory or REST. */
  raw: unknown;
  /** The size of its frame, and whether an earlier update has come from that frame. */
  bytes: number;
  sameFrame?: boolean;
  initial: boolean;
}

export interface Watcher {
  /** The update is the watcher's own. */
  update(update: Update, arrival: Arrival): void;
  /** What was sent so far is void, and events since `from` may be missed. A new condition follows. */
  interrupt(reason: StaleReason, from: number): void;
  changed(condition: Condition): void;
  /** A catchable error. */
  error(error: Error): void;
  /** For the log. */
  warn(error: Error): void;
}

interface Attachment {
  lane: Lane;
  upstream: Upstream;
  tap: Tap;
}

/** One instrument's or account's channel: its topics, its decoders and its memory, shared by all who watch it. */
export class Feed {
  condition = CONNECTING;
  /** When data last came. */
  dataAt: number | null = null;

  private watchers: Watcher[] = [];
  private attachments: Attachment[] = [];
  private memory: Memory;
  private readonly startingValues: StartingValues | undefined;
  private readonly arrival: Arrival = { received: 0, raw: null, bytes: 0, sameFrame: false, initial: false };

  constructor(
    private readonly plan: Plan,
    private readonly type: FeedEvent['type'],
  ) {
    this.memory = createMemory(type);
    this.startingValues =
      plan.initial &&
      new StartingValues(plan.initial, plan.refreshMs, {
        seed: (events) => {
          this.dataAt = Date.now();
          Object.assign(this.arrival, { received: this.dataAt, raw: null, bytes: 0, initial: true });
          this.memory.seed(events, this.publish);
        },
        warn: (error) => this.watchers.forEach((watcher) => watcher.warn(error)),
      });
  }

  open(laneOf: (name: string) => Lane): void {
    this.attachments = this.plan.sources.map((source) => {
      const lane = laneOf(source.topic.lane ?? '');
      const tap = this.tapFor(source);
      return { lane, tap, upstream: lane.attach(source.topic, tap) };
    });
    this.refresh();
  }

  add(watcher: Watcher): void {
    this.watchers = [...this.watchers, watcher];
  }

  /** Closes the feed after its last watcher, and says whether it did. */
  remove(watcher: Watcher): boolean {
    this.watchers = this.watchers.filter((other) => other !== watcher);
    if (this.watchers.length > 0) return false;
    this.startingValues?.cancel();
    for (const { lane, upstream, tap } of this.attachments.splice(0)) lane.detach(upstream, tap);
    return true;
  }

  /** The state as it stands, or nothing while it cannot be vouched for. */
  current(): Update[] {
    return this.condition.state === 'live' ? this.memory.current() : [];
  }

  /** Asks the venue for a fresh image, and says whether there is such a thing to ask for. */
  refetch(reason: StaleReason): boolean {
    const withImage = this.attachments.filter(({ tap }) => tap.opensWithImage);
    for (const { upstream } of withImage) upstream.restart(reason);
    return withImage.length > 0;
  }

  /** Tries again after a refusal. */
  revive(): void {
    for (const { lane, upstream } of this.attachments) {
      upstream.revive();
      lane.revive();
    }
  }

  private tapFor(source: Source): Tap {
    let decode = source.decoder();
    const emit = (event: FeedEvent): void => this.memory.absorb(event, this.publish);
    return {
      part: source.part,
      opensWithImage: source.opensWithImage,
      data: (data, received, bytes) => {
        const { arrival } = this;
        arrival.received = this.dataAt = received;
        arrival.raw = data;
        arrival.bytes = bytes;
        arrival.sameFrame = arrival.initial = false;
        decode(data, emit);
        arrival.raw = null;
      },
      interrupt: (reason, from) => {
        decode = source.decoder();
        this.memory = createMemory(this.type);
        this.startingValues?.cancel();
        if (this.condition.state === 'live') this.condition = CONNECTING;
        for (const watcher of this.watchers) watcher.interrupt(reason, from);
      },
      changed: () => this.refresh(),
      warn: (error) => this.watchers.forEach((watcher) => watcher.error(error)),
    };
  }

  private readonly publish = (update: Update): void => {
    const { watchers, arrival } = this;
    const last = watchers.length - 1;
    for (let index = 0; index <= last; index++) {
      watchers[index].update(index < last ? copyJson(update) : update, arrival);
    }
    arrival.sameFrame = true;
  };

  private refresh(): void {
    const condition = worst(this.attachments.map(({ upstream }) => upstream.condition));
    if (!condition) return;
    if (condition.state === 'live') this.startingValues?.want();
    if (sameCondition(condition, this.condition)) return;
    this.condition = condition;
    if (condition.state === 'silent') {
      // The socket may yet come back with nothing lost, so the memory stays; but nobody may rely on it meanwhile.
      const from = Math.min(...this.attachments.map(({ lane }) => lane.connection?.completeUntil ?? Date.now()));
      for (const watcher of this.watchers) watcher.interrupt('silent', from);
    }
    for (const watcher of this.watchers) watcher.changed(condition);
  }
}
