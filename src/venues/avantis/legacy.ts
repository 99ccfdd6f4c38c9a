import type { Link } from '../../connection/contract';
import * as read from '../../model/read';
import type { Dialect, Operation, Outcomes } from './session';

/** The protocol of `subscriptions-transport-ws`, whose own package is no longer maintained. */
export function legacyDialect(link: Link<Operation>, outcomes: Outcomes): Dialect {
  return {
    opened: () => link.send({ type: 'connection_init', payload: outcomes.auth }),
    receive({ type, id, payload }) {
      if (type === 'connection_ack') return outcomes.acknowledged();
      if (type === 'ping') return link.send({ type: 'pong' });
      const subscription = link.byId(read.text(id, "a frame's id"));
      if (!subscription) return;
      if (type === 'complete') outcomes.completed(subscription);
      else if (type === 'error') outcomes.failed(subscription, payload);
      else outcomes.result(subscription, payload);
    },
    start: ({ id, topic: { query, variables } }) => link.send({ type: 'start', id, payload: { query, variables } }),
    stop: ({ id }) => link.send({ type: 'stop', id }),
    close: () => link.send({ type: 'connection_terminate' }),
  };
}
