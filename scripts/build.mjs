// Builds dist/ (what Node.js runs), resources/ (what browsers run) and nodes/icons/.
// Name steps to run only those: `node scripts/build.mjs runtime editor`.
import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { root } from './root.mjs';

/** @type {Record<string, () => unknown>} */
const steps = {
  // Types are checked by `npm run typecheck`; skipping that here keeps `npm start` quick.
  runtime: () => {
    const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
    const flags = ['--noCheck', '--incremental', '--tsBuildInfoFile', 'dist/.tsbuildinfo'];
    execFileSync(process.execPath, [tsc, '-p', 'tsconfig.json', ...flags], { cwd: root, stdio: 'inherit' });
  },
  // Node-RED looks for icons only beside the node files.
  icons: () => cpSync(join(root, 'icons'), join(root, 'nodes', 'icons'), { recursive: true }),
  editor: async () => (await import('./build-editor.mjs')).buildEditor(),
  widgets: async () => (await import('./build-widgets.mjs')).buildWidgets(),
};

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(steps)) {
  if (!Object.hasOwn(steps, name)) throw new Error(`No build step "${name}". Use ${Object.keys(steps).join(', ')}.`);
  await steps[name]();
}
