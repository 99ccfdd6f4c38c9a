import { WebSocket, type ClientOptions } from 'ws';
import { TIMING } from './timing';

export interface SocketGuard {
  /** Called before any listener, for each frame. With false the frame is dropped. */
  heard(event: 'message' | 'ping' | 'pong', data: Buffer): boolean;
  threw(error: unknown): void;
}

/** A socket whose listeners cannot crash the process, whichever library added them. */
export class GuardedSocket extends WebSocket {
  constructor(
    url: URL,
    protocols: readonly string[],
    options: ClientOptions,
    private readonly guard: SocketGuard,
  ) {
    super(url, [...protocols], options);
  }

  override emit(event: string | symbol, ...args: unknown[]): boolean {
    try {
      const frame = event === 'message' || event === 'ping' || event === 'pong';
      if (frame && !this.guard.heard(event, args[0] as Buffer)) return true;
      return super.emit(event, ...args);
    } catch (error) {
      this.guard.threw(error);
      return true;
    }
  }

  /** Part of a frame has come, and the rest has not. Only private fields of `ws` tell, so a test pins them. */
  get midFrame(): boolean {
    const { _receiver: receiver } = this as { _receiver?: { _state?: number; _bufferedBytes?: number } | null };
    return Boolean(receiver?._state) || Boolean(receiver?._bufferedBytes);
  }

  /** Says goodbye, and hangs up on a peer that does not answer. */
  shut(): Promise<void> {
    if (this.readyState === WebSocket.CLOSED) return Promise.resolve();
    return new Promise((resolve) => {
      const finish = (): void => {
        clearTimeout(timer);
        this.terminate();
        resolve();
      };
      const timer = setTimeout(finish, TIMING.close);
      this.prependOnceListener('close', finish);
      this.close(1000);
    });
  }
}
