import { resolve } from 'node:path';
import type { NodeAPI } from 'node-red';

/** Where relative paths start, as for Node-RED's own file nodes. */
export function workingFolder(RED: NodeAPI): string {
  const { fileWorkingDirectory } = RED.settings as { fileWorkingDirectory?: string };
  return resolve(fileWorkingDirectory ?? '');
}

/** Windows puts quotes around a copied path. */
export function absolutePath(RED: NodeAPI, path: string): string {
  return resolve(workingFolder(RED), path.replace(/^"(.*)"$/, '$1'));
}
