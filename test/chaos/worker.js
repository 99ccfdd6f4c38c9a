// Runs take over the clock and Node-RED's runtime, and measure the heap, so they get a process of their own.
const { fork } = require('node:child_process');

/** Defects that a job can ask for by name, to prove that a run finds them. */
const kept = [];
const PLANTED = {
  leaks({ relay }) {
    kept.push(new Array(100_000).fill(relay.url));
    setInterval(() => {}, 60_000);
    process.on(`leak ${kept.length}`, () => {});
    require('node:net').createServer().listen(0, '127.0.0.1');
  },
  'a venue that stays down'({ relay }) {
    relay.onUpgrade = () => ({ status: 503 });
    relay.cut();
  },
};

function serve() {
  const { Run } = require('./run');
  const started = require('./runtime').startRuntime();
  process.on('disconnect', () => process.exit());
  process.on('warning', (warning) => {
    if (warning.name === 'MaxListenersExceededWarning') throw warning;
  });
  process.on('message', async (job) => {
    await started;
    const before = process.cpuUsage();
    const report = await new Run({ ...job, afterFault: PLANTED[job.planted] }).perform();
    const { user, system } = process.cpuUsage(before);
    process.send({ ...report, cpuSeconds: (user + system) / 1e6 });
  });
}

/** `run(job)` gives a report, one job at a time. It rejects if the process dies, as it does of any uncaught error. */
function startWorker() {
  const child = fork(__filename, { execArgv: ['--expose-gc'] });
  const exited = new Promise((resolve) => child.once('exit', (code, signal) => resolve(signal ?? code)));
  return {
    run: (job) =>
      new Promise((resolve, reject) => {
        child.once('message', resolve).send(job, (error) => error && reject(error));
        void exited.then((cause) => reject(new Error(`The run of ${job.title} ended its process (${cause}).`)));
      }),
    async stop() {
      child.kill();
      await exited;
    },
  };
}

const describeFailures = ({ title, failures }) =>
  failures.map(({ kind, when, detail }) => `${title}: ${kind} (${when}): ${detail}`).join('\n');

if (require.main === module) serve();

module.exports = { describeFailures, startWorker };
