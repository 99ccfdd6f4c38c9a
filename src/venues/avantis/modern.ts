// The package's main entry would load graphql too, which only its server needs.
import { CloseCode, createClient, validateMessage, type SubscribePayload } from 'graphql-ws/client';
import type { Link } from '../../connection/contract';
import { messageOf } from '../../model/errors';
import type { Dialect, Operation, Outcomes } from './session';

/** Only JSON frames reset the server's optional idle limit. */
const PING_INTERVAL = 15_000;

/** As much of a browser's WebSocket as `graphql-ws` uses. */
interface StandIn {
  readyState: number;
  onopen?: (() => void) | null;
  onmessage?: ((event: { data: unknown }) => void) | null;
  onclose?: ((event: { code: number; reason: string }) => void) | null;
}

/**
 * The modern protocol, through `graphql-ws`. The library gets a stand-in for the link's socket, for two reasons: it
 * would parse numbers with loss, and it redials by itself after a clean close even with its retries off.
 */
export function modernDialect(link: Link<Operation>, outcomes: Outcomes): Dialect {
  const sockets: StandIn[] = [];
  class LinkSocket implements StandIn {
    static readonly CONNECTING = 0;
    static readonly OPEN = 1;
    static readonly CLOSING = 2;
    static readonly CLOSED = 3;
    readyState = LinkSocket.OPEN;
    constructor() {
      sockets.push(this);
    }
    send(text: string): void {
      link.send(JSON.parse(text));
    }
    close(_: number, reason: string): void {
      link.fail({ kind: 'protocol', reason });
    }
  }

  const ids = new WeakMap<SubscribePayload, string>();
  const stops = new Map<string, () => void>();
  const ping = (): void => {
    link.send({ type: 'ping' });
    link.after(PING_INTERVAL, ping);
  };
  const client = createClient({
    url: 'ws://the-link',
    webSocketImpl: LinkSocket,
    connectionParams: outcomes.auth,
    lazy: false,
    retryAttempts: 0,
    generateID: (payload) => ids.get(payload) ?? '',
    onNonLazyError: (error) => link.fail({ kind: 'protocol', reason: messageOf(error) }),
    on: {
      connected() {
        link.after(PING_INTERVAL, ping);
        outcomes.acknowledged();
      },
    },
  });

  return {
    opened: () => sockets[0].onopen?.(),
    receive(frame) {
      if (frame.type === 'data') frame.type = 'next';
      if (frame.type === 'error' && !Array.isArray(frame.payload)) frame.payload = [frame.payload];
      // Checked first, because the library would close the socket over one bad frame.
      const data = validateMessage(frame);
      // The library looks an id up in a plain object, where "constructor" would find something.
      if (!('id' in data) || stops.has(data.id)) sockets[0].onmessage?.({ data });
    },
    start(subscription) {
      const { query, variables } = subscription.topic;
      const payload = { query, variables };
      ids.set(payload, subscription.id);
      const stop = client.subscribe(payload, {
        next: (result) => outcomes.result(subscription, result),
        error(errors) {
          // Anything but a list is the socket's end, which the link has reported already.
          if (Array.isArray(errors)) outcomes.failed(subscription, errors);
        },
        complete() {
          stops.delete(subscription.id);
          outcomes.completed(subscription);
        },
      });
      stops.set(subscription.id, stop);
    },
    stop({ id }) {
      stops.get(id)?.();
      stops.delete(id);
    },
    close() {
      sockets[0].readyState = LinkSocket.CLOSED;
      // A code that the library takes as final.
      sockets[0].onclose?.({ code: CloseCode.InternalClientError, reason: 'the link has ended' });
    },
  };
}
