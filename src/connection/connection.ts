import { WebSocket, type ClientOptions } from 'ws';
import { messageOf } from '../model/errors';
import { LIMITS } from '../model/limits';
import type { Adapter, DialOptions, Failure, Link, Session, Subscription } from './contract';
import { fromClose, fromError, fromUpgrade, readRetryAfter } from './failures';
import { Liveness } from './liveness';
import { requestOptions, type Network } from './network';
import type { Redact } from './redact';
import { GuardedSocket } from './socket';
import { TIMING } from './timing';

/** A venue that is ready to be dialled. */
export interface Endpoint {
  readonly url: URL;
  readonly network: Network;
  readonly adapter: Adapter;
  /** Takes out of a frame the secrets that the venue echoes. */
  readonly hide: Redact;
}

export interface ConnectionOwner extends Pick<Link, 'byId' | 'byKey' | 'invalid' | 'warn'> {
  ready(): void;
  /** Pings have gone unanswered or, with null, are answered again. */
  doubt(reason: string | null): void;
  ended(failure: Failure, silent: boolean): void;
}

/** One attempt to connect, from dialling to the end of its socket. */
export class Connection implements Link {
  session: Session | undefined;
  isReady = false;
  /** When the last frame came, and its size. */
  heardAt = Date.now();
  frameBytes = 0;
  /** When the one before it came. What a frame tells of has happened since then. */
  heardBefore = this.heardAt;
  /** What a refused upgrade asked for in `Retry-After`, in ms. */
  retryAfter = 0;

  private state: 'open' | 'leaving' | 'ended' = 'open';
  private socket: GuardedSocket | undefined;
  private liveness: Liveness | undefined;
  private textListener: ((text: string, received: number) => void) | undefined;
  private cancelDeadline = (): void => undefined;
  private readonly timers = new Set<NodeJS.Timeout>();
  private readonly dialling = new AbortController();

  constructor(
    readonly lane: string,
    private readonly endpoint: Endpoint,
    private readonly owner: ConnectionOwner,
  ) {}

  /** What the venue sent after this time may not have come. */
  get completeUntil(): number {
    return Math.min(this.heardAt, this.liveness?.lateSince ?? Infinity);
  }

  start(): void {
    this.setDeadline('address', `${this.endpoint.url.host} opened no socket`);
    try {
      this.session = this.endpoint.adapter.connect(this);
      if (this.state === 'ended') this.closeSession();
    } catch (error) {
      this.fail(fromError(error, this.endpoint.url.host));
    }
  }

  dial({ url: given, protocols = [], headers, pongOptional = false }: DialOptions = {}): WebSocket {
    if (this.state !== 'open' || this.socket) throw new Error('this connection cannot dial again');
    const url = new URL(given ?? this.endpoint.url);
    const network = requestOptions(this.endpoint.network, url, this.dialling.signal);
    const options = { ...network, headers, maxPayload: LIMITS.frameBytes } as ClientOptions;
    const socket = new GuardedSocket(url, protocols, options, {
      heard: (event, data) => {
        this.heardBefore = this.heardAt;
        this.heardAt = Date.now();
        this.frameBytes = data.length;
        this.liveness?.heard();
        if (event === 'pong') this.liveness?.answered(data.toString());
        return this.state === 'open';
      },
      threw: (error) => this.invalid(messageOf(error)),
    });
    this.socket = socket;
    socket.on('open', () => this.opened(socket, pongOptional));
    socket.on('message', (data: Buffer, binary) => {
      if (!this.textListener) return;
      if (binary) this.invalid('expected a text frame, but got a binary one');
      else this.textListener(this.endpoint.hide(data.toString()), this.heardAt);
    });
    socket.on('unexpected-response', (_, { statusCode = 0, headers }) => {
      this.retryAfter = readRetryAfter(headers['retry-after']);
      this.lose(fromUpgrade(statusCode, url.host));
    });
    socket.on('error', (error) => {
      const failure = fromError(error, url.host);
      if (this.isReady && failure.kind === 'protocol') this.warn(failure.reason);
      this.lose(failure);
    });
    socket.on('close', (code, text) => {
      if (this.isReady && socket.midFrame) this.warn('the connection was cut in the middle of a frame');
      this.lose(fromClose(code, text.toString()));
    });
    return socket;
  }

  onText(listener: (text: string, received: number) => void): void {
    this.textListener = listener;
  }

  send(frame: unknown): void {
    if (this.state !== 'ended' && this.socket?.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(frame));
  }

  ready(): void {
    if (this.state !== 'open' || this.isReady) return;
    this.cancelDeadline();
    this.isReady = true;
    this.owner.ready();
  }

  byId(id: unknown): Subscription | undefined {
    return this.state === 'open' ? this.owner.byId(id) : undefined;
  }

  byKey(key: string): Subscription | undefined {
    return this.state === 'open' ? this.owner.byKey(key) : undefined;
  }

  invalid(reason: string): void {
    if (this.state === 'open') this.owner.invalid(reason);
  }

  warn(reason: string): void {
    if (this.state === 'open') this.owner.warn(reason);
  }

  fail(failure: Failure, silent = false): void {
    if (this.state !== 'open') return;
    this.state = 'ended';
    this.socket?.terminate();
    this.release();
    this.owner.ended(failure, silent);
  }

  after(ms: number, action: () => void): () => void {
    if (this.state !== 'open') return () => undefined;
    const cancel = (): void => {
      clearTimeout(timer);
      this.timers.delete(timer);
    };
    const timer = setTimeout(() => {
      cancel();
      this.use(action);
    }, ms);
    this.timers.add(timer);
    return cancel;
  }

  /** Runs a venue's code. After a throw its state is unknown, so the connection is given up. */
  use(action: (session: Session) => void): void {
    try {
      if (this.session && this.state === 'open') action(this.session);
    } catch (error) {
      this.fail({ kind: 'protocol', reason: messageOf(error) });
    }
  }

  /** A deliberate end, of which the owner is not told. */
  async close(): Promise<void> {
    if (this.state !== 'open') return;
    this.state = 'leaving';
    this.release();
    this.state = 'ended';
    await this.socket?.shut();
  }

  private opened(socket: GuardedSocket, pongOptional: boolean): void {
    if (this.state !== 'open') return;
    if (!this.isReady) this.setDeadline('protocol', 'the socket opened, but the venue did not acknowledge it');
    this.liveness = new Liveness(
      {
        ping: (payload) => socket.ping(payload),
        doubt: (reason) => this.owner.doubt(reason),
        dead: (reason) => this.fail({ kind: 'closed', reason }, true),
      },
      !pongOptional,
    );
  }

  private lose(failure: Failure): void {
    this.use((session) => this.fail(session.explain?.(failure) ?? failure));
  }

  private setDeadline(kind: Failure['kind'], what: string): void {
    this.cancelDeadline();
    const reason = `${what} within ${TIMING.deadline / 1000} s`;
    this.cancelDeadline = this.after(TIMING.deadline, () => this.lose({ kind, reason, timedOut: true }));
  }

  private release(): void {
    this.liveness?.stop();
    this.timers.forEach((timer) => clearTimeout(timer));
    this.timers.clear();
    this.closeSession();
    if (!this.liveness) this.dialling.abort();
  }

  private closeSession(): void {
    try {
      this.session?.close?.();
    } catch {
      // The socket is going anyway, and a failed goodbye must not keep it open.
    }
  }
}
