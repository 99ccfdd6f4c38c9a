/** Uses of a socket that end by themselves. */
import { Refusal } from '../model/errors';
import { Connection, type Endpoint } from './connection';
import type { Failure, RequestInput } from './contract';
import type { Lane } from './lane';

/** Sends a request once the socket is ready. It is never sent twice, since a publish may already have taken effect. */
export async function ask(
  lane: Lane,
  operation: 'query' | 'publish',
  input: RequestInput,
  signal: AbortSignal,
): Promise<unknown> {
  let release = (): void => undefined;
  try {
    return await new Promise((resolve, reject) => {
      let sentOn: Connection | undefined;
      const changed = (): void => {
        const { connection, condition } = lane;
        if (condition.state === 'refused') return reject(new Refusal(condition.reason ?? 'refused'));
        if (sentOn && sentOn !== connection) return reject(new Error(`no answer came: ${condition.reason}`));
        if (sentOn || !connection?.isReady) return;
        sentOn = connection;
        const send = async (): Promise<unknown> => {
          if (!connection.session?.request) throw new Refusal(`This venue has no ${operation}.`);
          return connection.session.request(operation, input, signal);
        };
        send().then(resolve, reject);
      };
      signal.addEventListener('abort', () => {
        const why = lane.condition.reason === null ? '' : ` (${lane.condition.reason})`;
        reject(new Error(`${String(signal.reason)}${why}`));
      });
      release = lane.hold(changed);
      changed();
    });
  } finally {
    release();
  }
}

export async function probe(endpoint: Endpoint, redials = 1): Promise<Failure | null> {
  let connection: Connection | undefined;
  const nothing = (): undefined => undefined;
  const failure = await new Promise<Failure | null>((resolve) => {
    const unheeded = { byId: nothing, byKey: nothing, invalid: nothing, warn: nothing, doubt: nothing };
    connection = new Connection('', endpoint, { ...unheeded, ready: () => resolve(null), ended: resolve });
    connection.start();
  });
  await connection?.close();
  return failure?.redial && redials > 0 ? probe(endpoint, redials - 1) : failure;
}
