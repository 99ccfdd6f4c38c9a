const { spawn } = require('node:child_process');
const { rmSync } = require('node:fs');
const { until } = require('./wait');

/** Runs a server program that can be killed and started again. `ready` matches its log, and `close` removes `folder`. */
async function startService(program, args, { ready, folder }) {
  let child;
  let exited;

  const service = {
    pid: () => child.pid,
    async start() {
      let log = '';
      let alive = true;
      child = spawn(program, args);
      child.on('error', (error) => (log += error.message));
      exited = new Promise((resolve) => child.on('close', resolve)).then(() => (alive = false));
      for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (log += text));
      await until(() => !alive || ready.test(log), program, 60_000);
      if (!alive) throw new Error(`${program} did not start:\n${log}`);
    },
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
    async close() {
      await service.kill();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  try {
    await service.start();
  } catch (error) {
    await service.close();
    throw error;
  }
  return service;
}

module.exports = { startService };
