// How far one collector goes: the shipped example in a real Node-RED, publishing through a real Mosquitto.
// Usage, after a build, on Linux: node bench/collector.js [updates a second ...]
const { existsSync, readFileSync } = require('node:fs');
const { cpus, loadavg } = require('node:os');
const { startSimulator } = require('../dist/venues/avantis/simulator');
const { example } = require('../test/scaling/support');
const { MOSQUITTO, listen, startMosquitto } = require('../test/support/mosquitto');
const { startNodeRed } = require('../test/support/node-red');
const { startRelay } = require('../test/support/relay');
const { sleep, until } = require('../test/support/wait');

const RATES = [1000, 5000, 10_000, 20_000, 30_000, 40_000, 60_000, 80_000];
const WORKER_RATE = 5000;
const SYMBOLS = 100;
const SECONDS = 5;
/** A rate is held when every update has arrived this long after the last was due, in ms. */
const GRACE = 500;

/** User and system time in µs. Linux counts it in hundredths of a second. */
function cpuTime(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
  return (Number(fields[11]) + Number(fields[12])) * 10_000;
}

/** The simulator costs more than the collector, so its frames are made beforehand and held back at the relay. */
async function prepareFrames({ simulator, relay }, count) {
  const frames = [];
  relay.onFrame = (frame) => {
    if (!frame.includes('bidOffer')) return frame;
    frames.push(frame);
    return [];
  };
  while (frames.length < count) {
    const expected = frames.length + 10 * SYMBOLS;
    simulator.step(10);
    await until(() => frames.length >= expected, 'the frames');
  }
  relay.onFrame = undefined;
  return frames;
}

async function sendEvenly(relay, frames, rate) {
  const start = performance.now();
  for (let sent = 0; sent < frames.length; await sleep(1)) {
    const due = Math.min(frames.length, ((performance.now() - start) * rate) / 1000, sent + rate / 100);
    while (sent < due) relay.inject(frames[sent++]);
  }
}

/** `pids` names the processes whose CPU time is measured. */
async function measure(rig, rate, pids) {
  const frames = await prepareFrames(rig, rate * SECONDS);
  const { seen } = rig;
  Object.assign(seen, { updates: 0, reset: 0, requests: 0 });
  const before = Object.entries(pids).map(([name, pid]) => [name, pid, cpuTime(pid)]);
  const start = performance.now();
  await sendEvenly(rig.relay, frames, rate);
  await until(() => seen.updates >= frames.length || performance.now() - seen.at > 3000, 'the updates', 120_000);
  const took = seen.at - start;
  const whole = seen.updates === frames.length && seen.reset === 0 && seen.requests === 0;
  return {
    'offered/s': rate,
    'delivered/s': Math.round((seen.updates * 1000) / took),
    held: whole && took < (frames.length * 1000) / rate + GRACE,
    missing: frames.length - seen.updates,
    resets: seen.reset,
    ...Object.fromEntries(
      before.map(([name, pid, time]) => [`${name} µs`, Number(((cpuTime(pid) - time) / frames.length).toFixed(1))]),
    ),
  };
}

async function run(rates, onExit) {
  // With its usual limit, the broker would drop what this process is slow to read.
  const broker = await startMosquitto(['max_queued_messages 0']);
  onExit(() => broker.close());
  const simulator = await startSimulator({ interval: 0, moreInstruments: SYMBOLS - 3 });
  onExit(() => simulator.close());
  const relay = await startRelay(simulator, { keepRequests: false });
  onExit(() => relay.close());
  const seen = { updates: 0, reset: 0, requests: 0, at: 0 };
  const listener = await listen(broker.port, '#', ({ type, action }) => {
    if (type === 'resync-request') seen.requests++;
    if (type !== 'book-update' || action === 'heartbeat') return;
    // The venue itself sends a snapshot when an auction starts or ends.
    seen[action === 'reset' ? 'reset' : 'updates']++;
    seen.at = performance.now();
  });
  onExit(() => listener.close());
  const rig = { simulator, relay, seen };

  async function start(name, changes) {
    const red = await startNodeRed({ flows: example(name, { 'mqtt-broker': { port: broker.port }, ...changes }) });
    onExit(() => red.stop('SIGKILL'));
    await until(() => red.log().includes('Connected to broker'), `the ${name} to connect`);
    return red;
  }
  const collector = await start('Collector', {
    'market-avantis': { environment: 'custom', url: relay.url },
    'market-subscribe': { symbols: simulator.symbols.join(' ') },
  });
  await until(() => simulator.subscriptions().length === SYMBOLS, 'the subscriptions');
  const pids = { collector: collector.pid, broker: broker.pid(), driver: process.pid };
  // The first round of each process only warms it up.
  await measure(rig, WORKER_RATE, pids);

  const rows = [];
  for (const rate of rates) {
    rows.push(await measure(rig, rate, pids));
    // It has begun to skip updates, and would only skip more at a higher rate.
    if (rows.at(-1).resets > 0) break;
  }
  console.log(`One collector, ${SYMBOLS} Avantis books, ${SECONDS} s at each rate. CPU time is for one update.`);
  console.table(rows);

  const topics = [{ topic: 'avantis/+/book-update' }, { topic: 'unused' }];
  const worker = await start('Worker', { 'mqtt in': topics });
  await measure(rig, WORKER_RATE, pids);
  console.log('With one worker that verifies and keeps all of them:');
  console.table([await measure(rig, WORKER_RATE, { ...pids, worker: worker.pid })]);
}

async function main() {
  const given = process.argv.slice(2).map(Number);
  if (!given.every((rate) => rate >= 200 && rate <= 200_000)) throw new Error('Give rates from 200 to 200000.');
  if (!MOSQUITTO || !existsSync('/proc/self/stat')) throw new Error('This benchmark needs Linux and Mosquitto.');
  console.log(`${cpus()[0].model}, ${cpus().length} cores, Node.js ${process.version}, load ${loadavg()[0]}`);
  const cleanups = [];
  try {
    await run(given.length > 0 ? given : RATES, (cleanup) => cleanups.unshift(cleanup));
  } finally {
    for (const cleanup of cleanups) await cleanup();
  }
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
