import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './root.mjs';

/** The editor opens on the first. */
const EXAMPLES = ['dashboard/Trading screen', 'books/Verified book that heals'];

/**
 * The flows that `npm start` begins with.
 * @returns {object[]}
 */
export function demoFlows() {
  return EXAMPLES.flatMap(
    (name) => /** @type {object[]} */ (JSON.parse(readFileSync(join(root, 'examples', `${name}.json`), 'utf8'))),
  );
}
