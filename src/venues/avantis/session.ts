import type { Link, Session, Subscription, Topic } from '../../connection/contract';
import { parseJson } from '../../model/json';
import * as read from '../../model/read';
import { errorText } from './decode';
import { legacyDialect } from './legacy';
import { modernDialect } from './modern';
import { SUBPROTOCOLS, type Negotiation } from './negotiation';

export interface Operation extends Topic {
  readonly query: string;
  readonly variables?: Record<string, unknown>;
  /** It has given data before, so that an error from it is a passing fault and no refusal. */
  proven: boolean;
}

/** What the two subprotocols have in common. */
export interface Dialect {
  opened(): void;
  /** A frame of a type that either protocol knows. */
  receive(frame: read.Fields): void;
  start(subscription: Subscription<Operation>): void;
  stop(subscription: Subscription<Operation>): void;
  close(): void;
}

export interface Outcomes {
  readonly auth: Readonly<Record<string, string>>;
  acknowledged(): void;
  result(subscription: Subscription<Operation>, result: unknown): void;
  failed(subscription: Subscription<Operation>, errors: unknown): void;
  completed(subscription: Subscription<Operation>): void;
}

interface Shared {
  readonly auth: Readonly<Record<string, string>>;
  readonly negotiation: Negotiation;
}

const PASSED_ON = new Set(['connection_ack', 'data', 'next', 'error', 'complete', 'ping']);

export function connect(link: Link<Operation>, { auth, negotiation }: Shared): Session<Operation> {
  let acknowledged = false;
  const outcomes: Outcomes = {
    auth,
    acknowledged() {
      acknowledged = true;
      negotiation.acknowledged();
      link.ready();
    },
    result(subscription, result) {
      if (!read.isFields(result)) return subscription.invalid('a result has no payload');
      const { data, errors } = result;
      const faulty = Array.isArray(errors) && errors.length > 0;
      // The vendor's server reports a failed operation as a result, and never as an error frame.
      if (faulty && (data === null || data === undefined)) return outcomes.failed(subscription, errors);
      if (faulty) subscription.warn(errorText(errors));
      subscription.topic.proven = true;
      subscription.deliver(data);
    },
    failed(subscription, errors) {
      const reason = `the venue says: ${errorText(errors)}`;
      dialect.stop(subscription);
      if (!subscription.topic.proven) return subscription.refuse(reason);
      subscription.warn(reason);
      subscription.end(reason);
    },
    completed: (subscription) => subscription.end('the venue ended the subscription'),
  };

  const { protocol } = negotiation;
  const dialect = (protocol === 'legacy' ? legacyDialect : modernDialect)(link, outcomes);
  // Whether the gateway in front of the server wants the header too is unknown, and sending it does no harm.
  link.dial({ protocols: [SUBPROTOCOLS[protocol]], headers: auth }).on('open', () => dialect.opened());

  link.onText((text) => {
    const frame = read.fields(parseJson(text), 'a frame');
    const type = read.text(frame.type, "a frame's type");
    if (type === 'connection_error') {
      const reason = errorText(frame.payload);
      if (acknowledged || reason === 'timeout') link.fail({ kind: 'closed', reason: `the venue says: ${reason}` });
      else link.fail({ kind: 'credentials', reason: `the credentials were refused: ${reason}` });
    } else if (PASSED_ON.has(type)) {
      dialect.receive(frame);
    }
  });

  return {
    subscribe(subscription) {
      dialect.start(subscription);
      subscription.accept();
    },
    unsubscribe: (subscription) => dialect.stop(subscription),
    explain: (failure) => (acknowledged ? failure : negotiation.failed(failure)),
    close: () => dialect.close(),
  };
}
