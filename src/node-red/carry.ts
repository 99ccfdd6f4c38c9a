/** The properties of an incoming message that travel on with what a node makes of it. */
import type { NodeAPI } from 'node-red';
import type { Message } from './define';

const OWN = ['payload', 'topic', 'action', '_msgid'];

export function carriedBy(msg: Message, ...used: string[]): Message {
  const carried = { ...msg };
  for (const key of [...OWN, ...used]) delete carried[key];
  return carried;
}

/** For properties that go out more than once: each receiver gets objects of its own. */
export function copyCarried(RED: NodeAPI, carried: Message): Message {
  const nested = Object.values(carried).some((value) => typeof value === 'object' && value !== null);
  // Cloning takes `req` and `res` off its argument for a moment, so it gets a copy too.
  return nested ? RED.util.cloneMessage({ ...carried }) : { ...carried };
}
