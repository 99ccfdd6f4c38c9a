// Loads every node as Node-RED does, runs the given flow until its first book, and prints the files that this loaded.
const { join, relative, sep } = require('node:path');
const manifest = require('../../package.json');
const { startFlow, stopFlow } = require('../support/flow');

const root = join(__dirname, '../..');

/** By descent, since Node-RED has loaded some of the same libraries for itself. */
function filesUnder(modules, found = new Set()) {
  for (const { filename, children } of modules) {
    if (!found.has(filename)) filesUnder(children, found.add(filename));
  }
  return found;
}

async function main(nodes) {
  const shells = Object.values(manifest['node-red'].nodes).map((file) => join(root, file));
  for (const shell of shells) require(shell);
  const flow = await startFlow(nodes, { venue: nodes[0]?.credentials ?? {} });
  if (nodes.length > 0) await flow.payload('out', ({ state }) => state === 'live');
  await stopFlow();
  const files = filesUnder(shells.map((shell) => require.cache[shell]));
  console.log(JSON.stringify([...files].map((file) => relative(root, file).replaceAll(sep, '/'))));
}

main(JSON.parse(process.argv[2]));
