// Runs a real Node-RED in its own process, on loopback, with the package linked into a fresh user folder.
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { tmpdir } = require('node:os');
const { dirname, join } = require('node:path');
const { name } = require('../../package.json');
const { freePort } = require('./ports');
const { until } = require('./wait');

const root = join(__dirname, '../..');
const DASHBOARD = '@flowfuse/node-red-dashboard';

const OWN_COMMAND = [process.execPath, require.resolve('node-red/red.js')];
/** To test on another Node-RED, set NODE_RED_COMMAND to a JSON list of a Node.js binary and a red.js. */
const OTHER_COMMAND = process.env.NODE_RED_COMMAND ? JSON.parse(process.env.NODE_RED_COMMAND) : undefined;

/** `packages` maps further package names to their folders. */
function makeUserDir({ dashboard = false, packages = {} } = {}) {
  const userDir = fs.mkdtempSync(join(tmpdir(), 'market-streams-'));
  const links = { [name]: root, ...(dashboard && { [DASHBOARD]: join(root, 'node_modules', DASHBOARD) }), ...packages };
  for (const [link, target] of Object.entries(links)) {
    fs.mkdirSync(dirname(join(userDir, 'node_modules', link)), { recursive: true });
    fs.symlinkSync(target, join(userDir, 'node_modules', link), 'junction');
  }
  const dependencies = Object.fromEntries(Object.keys(links).map((link) => [link, '*']));
  fs.writeFileSync(join(userDir, 'package.json'), JSON.stringify({ name: 'user-folder', dependencies }));
  return userDir;
}

/**
 * Options: `flows`, `settings`, `env`, `port`, `nodeArgs`, those of `makeUserDir`, and `userDir` to use a folder that
 * the caller keeps. `command` is the Node.js binary and the red.js to run.
 */
async function startNodeRed(options = {}) {
  const userDir = options.userDir ?? makeUserDir(options);
  const port = options.port ?? (await freePort());
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    credentialSecret: 'test',
    telemetry: { enabled: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
    // Node-RED also scans the node_modules that it lives in, and would find the dashboard there.
    nodesExcludes: options.dashboard || options.userDir ? [] : ['node-red-dashboard'],
    ...options.settings,
  };
  fs.writeFileSync(join(userDir, 'settings.js'), `module.exports = ${JSON.stringify(settings)};`);
  if (options.flows) fs.writeFileSync(join(userDir, 'flows.json'), JSON.stringify(options.flows));

  const [node, red] = options.command ?? OTHER_COMMAND ?? OWN_COMMAND;
  const child = spawn(node, [...(options.nodeArgs ?? []), red, '--userDir', userDir], {
    cwd: userDir,
    env: { ...process.env, ...options.env },
  });
  let log = '';
  for (const output of [child.stdout, child.stderr]) output.setEncoding('utf8').on('data', (text) => (log += text));
  const exited = once(child, 'exit');
  const url = `http://127.0.0.1:${port}`;
  const starts = () => log.match(/Started (modified )?(flows|nodes)|Waiting for missing types/g)?.length ?? 0;

  const instance = {
    url,
    userDir,
    pid: child.pid,
    log: () => log,
    alive: () => child.exitCode === null && child.signalCode === null,
    /** `mode` is `full`, `flows` or `nodes`, as in the editor's Deploy menu. */
    async deploy(flows, mode = 'full') {
      const before = starts();
      const response = await fetch(`${url}/flows`, {
        method: 'POST',
        headers: { 'content-type': 'application/json', 'node-red-deployment-type': mode },
        body: JSON.stringify(flows),
      });
      if (!response.ok) throw new Error(`Deploy failed with HTTP ${response.status}: ${await response.text()}`);
      await until(() => starts() > before, 'the flows to start');
    },
    async stop(signal = 'SIGINT') {
      child.kill(signal);
      await exited;
      if (!options.userDir) fs.rmSync(userDir, { recursive: true, force: true });
    },
  };
  try {
    await until(() => !instance.alive() || (starts() > 0 && log.includes('now running')), 'Node-RED', 90_000);
    if (!instance.alive()) throw new Error('Node-RED exited');
  } catch (error) {
    await instance.stop('SIGKILL');
    throw new Error(`${error.message}\n${log}`, { cause: error });
  }
  return instance;
}

module.exports = { OTHER_COMMAND, OWN_COMMAND, makeUserDir, startNodeRed };
