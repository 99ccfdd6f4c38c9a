// A venue's simulator behind a relay, and the real nodes in front of it.
const { startFlow, stopFlow } = require('../support/flow');
const { startRelay } = require('../support/relay');
const { configNode } = require('../support/venues');

const running = [];

/** Has `close` called by `stopAll`, last in, first out. */
function closeLater(thing) {
  running.push(thing);
  return thing;
}

async function stopAll() {
  while (running.length > 0) await running.pop().close();
}

async function startVenue(variant, options) {
  const simulator = closeLater(await variant.startSimulator(options));
  const relay = closeLater(await startRelay(simulator));
  const flowOf = (nodes, config, credentials = simulator.credentials) => [
    [{ ...configNode(variant, relay), ...config }, ...nodes],
    { venue: credentials },
  ];
  return { simulator, relay, flowOf, run: (...flow) => run(...flowOf(...flow)) };
}

async function run(nodes, credentials) {
  const flow = await startFlow(nodes, credentials);
  closeLater({ close: stopFlow });
  return flow;
}

/** All such nodes share the sinks `data` and `status`. */
function subscribeNode(id, properties) {
  return { id, type: 'market-subscribe', venue: 'venue', ...properties, wires: [['data'], ['status']] };
}

/** One subscribe node for each channel, named after it. */
function everyChannel({ channels, profile }, properties) {
  return channels.map((channel) => subscribeNode(channel, { channel, ...profile.subscribe[channel], ...properties }));
}

/** An error that JavaScript raised, and not one that names a cause. */
const ACCIDENT =
  /Cannot (read|convert|destructure|assign|add|mix)|is not (a function|iterable)|Invalid (array|string|time) |call stack|\[object Object\]/;

module.exports = { ACCIDENT, closeLater, everyChannel, run, startVenue, stopAll, subscribeNode };
