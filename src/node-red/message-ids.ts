import type { NodeAPI } from 'node-red';

const ENDINGS = Array.from({ length: 256 }, (_, index) => index.toString(16).padStart(2, '0'));

/**
 * Makes ids for messages. Node-RED would draw eight random numbers for each, which costs as much as a checksum.
 * A plain counter is little better, since V8 keeps the text of each number for a while.
 */
export function messageIds(RED: NodeAPI): () => string {
  let start = '';
  let next = ENDINGS.length;
  return () => {
    if (next === ENDINGS.length) {
      start = RED.util.generateId();
      next = 0;
    }
    return start + ENDINGS[next++];
  };
}
