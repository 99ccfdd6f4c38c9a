// Installs the dependencies unless all that the lock file names are there, so that a fresh clone needs one command.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './root.mjs';

/** @param {string} file @returns {Record<string, { version?: string, optional?: boolean }>} */
const packagesIn = (file) =>
  existsSync(join(root, file)) ? JSON.parse(readFileSync(join(root, file), 'utf8')).packages : {};

// npm writes this copy when an install has finished. One made with NODE_ENV=production lacks the compiler.
const installed = packagesIn('node_modules/.package-lock.json');
const isComplete = Object.entries(packagesIn('package-lock.json')).every(
  ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
);

if (!isComplete) {
  // The npm that runs this script hands down its own flags, and `npm pack` keeps stdout for its result.
  const own = '--include=dev --include=optional --no-dry-run --no-global --no-engine-strict --no-json';
  console.error('Installing dependencies…');
  const { status } = spawnSync(`npm ci ${own} --ignore-scripts --no-audit --no-fund --loglevel=error`, {
    cwd: root,
    stdio: ['ignore', process.stderr, process.stderr],
    shell: true,
  });
  process.exitCode = status ?? 1;
}
