import { Backoff } from '../model/backoff';
import { CONNECTING, LIVE, type Condition } from './condition';
import { Connection, type Endpoint } from './connection';
import type { Failure, Topic } from './contract';
import type { Counters } from './counters';
import { SocketProblem, isFinal } from './failures';
import type { Holdoff } from './holdoff';
import { TIMING } from './timing';
import { Upstream, type Tap, type UpstreamHost } from './upstream';

/** Keeps one socket up for as long as something uses it, and its topics subscribed. */
export class Lane implements UpstreamHost {
  condition: Condition;
  connection: Connection | undefined;
  readonly byId: UpstreamHost['byId'] = new Map();
  hadData = false;

  private readonly upstreams = new Map<string, Upstream>();
  /** Requests that keep the socket open. Each is called when the condition changes. */
  private readonly holders = new Set<() => void>();
  private readonly backoff = new Backoff(TIMING.reconnect);
  private readyAt: number | undefined;
  private redial: NodeJS.Timeout | undefined;
  private linger: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly name: string,
    private readonly endpoint: Endpoint,
    readonly counters: Counters,
    private readonly holdoff: Holdoff,
    private readonly onIdle: () => void,
  ) {
    this.condition = holdoff.condition ?? CONNECTING;
    if (this.condition.state !== 'refused') this.dialAfter(0);
  }

  attach(topic: Topic, tap: Tap): Upstream {
    clearTimeout(this.linger);
    const upstream = this.upstreams.get(topic.key) ?? new Upstream(topic, this);
    this.upstreams.set(topic.key, upstream);
    upstream.attach(tap);
    return upstream;
  }

  detach(upstream: Upstream, tap: Tap): void {
    if (upstream.detach(tap)) return;
    this.upstreams.delete(upstream.topic.key);
    upstream.stop();
    this.closeIfIdle();
  }

  /** The result lets go. */
  hold(changed: () => void): () => void {
    clearTimeout(this.linger);
    this.holders.add(changed);
    return () => {
      if (this.holders.delete(changed)) this.closeIfIdle();
    };
  }

  /** Tries again after refused credentials. */
  revive(): void {
    if (this.condition.state !== 'refused') return;
    this.dialAfter(0);
    this.enter(CONNECTING);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.redial);
    clearTimeout(this.linger);
    for (const upstream of this.upstreams.values()) upstream.stop();
    this.upstreams.clear();
    const { connection } = this;
    this.connection = undefined;
    this.enter({ state: 'down', reason: 'the config node has closed' });
    await connection?.close();
  }

  private closeIfIdle(): void {
    if (this.closed || this.upstreams.size + this.holders.size > 0) return;
    clearTimeout(this.linger);
    if (this.connection?.isReady) this.linger = setTimeout(this.onIdle, TIMING.linger);
    else this.onIdle();
  }

  /** Never during the call, so that a lane's first user is in place when the outcome is known. */
  private dialAfter(wait: number): void {
    this.redial = setTimeout(() => this.dial(), Math.max(wait, this.holdoff.wait));
  }

  private dial(): void {
    if (this.closed) return;
    this.hadData = false;
    this.readyAt = undefined;
    this.connection = new Connection(this.name, this.endpoint, {
      byId: (id) => (typeof id === 'string' ? this.byId.get(id) : undefined),
      byKey: (key) => this.upstreams.get(key)?.subscription,
      invalid: (reason) => this.tell(reason, (upstream) => upstream.spoil('invalid')),
      warn: (reason) => this.tell(reason),
      ready: () => this.ready(),
      doubt: (reason) => this.enter(reason === null ? LIVE : { state: 'silent', reason }),
      ended: (failure, silent) => this.ended(failure, silent),
    });
    this.connection.start();
  }

  private tell(problem: string, then?: (upstream: Upstream) => void): void {
    if (then) this.counters.invalid++;
    const upstreams = [...this.upstreams.values()];
    const error = new SocketProblem(problem);
    for (const upstream of upstreams) upstream.warn(error);
    if (then) upstreams.forEach(then);
  }

  private ready(): void {
    const { connection } = this;
    this.readyAt = Date.now();
    this.enter(LIVE);
    for (const upstream of this.upstreams.values()) if (this.connection === connection) upstream.start();
  }

  private ended(failure: Failure, silent: boolean): void {
    const { heardAt = Date.now(), completeUntil = heardAt, retryAfter = 0 } = this.connection ?? {};
    this.connection = undefined;
    for (const upstream of this.upstreams.values()) upstream.lose(silent ? 'silent' : 'disconnected', completeUntil);
    const condition: Condition = { state: isFinal(failure) ? 'refused' : 'down', reason: failure.reason };
    // An open socket proves nothing: a server may accept and hang up for ever.
    const settled = this.readyAt !== undefined && heardAt - this.readyAt >= TIMING.settledConnection;
    if (this.hadData || settled) {
      this.backoff.reset();
      this.holdoff.accepted();
    }
    this.holdoff.start(retryAfter, condition);
    if (condition.state === 'refused') {
      this.holdoff.refused(condition);
      return this.enter(condition);
    }

    if (!failure.redial) this.counters.reconnects++;
    this.dialAfter(failure.redial ? 0 : this.backoff.next());
    if (!failure.redial) this.enter(condition);
    else this.enter(this.condition.state === 'down' ? this.condition : CONNECTING);
    this.closeIfIdle();
  }

  private enter(condition: Condition): void {
    this.condition = condition;
    for (const upstream of this.upstreams.values()) upstream.announce();
    for (const changed of [...this.holders]) changed();
  }
}
