// From a frame's text to the finished payload, through the real session, decoder, feed memory and stream.
// The frames come from each venue's simulator over a socket, and are held back so that only their reading is timed.
const assert = require('node:assert/strict');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { Connection } = require('../../dist/connection/connection');
const { Subscriber } = require('../../dist/connection/delivery/subscriber');
const { readChannel } = require('../../dist/connection/request');
const { openClient } = require('../../dist/node-red/venue-node');
const { assertValid } = require('../../test/support/schema');
const { configNode, stepUntil, variants } = require('../../test/support/venues');
const { sleep } = require('../../test/support/wait');
const { costOf, interleave, mean, micros, ratioOf } = require('../support/measure');

const CHANNELS = ['book', 'trades', 'ticker'];
const PLAN = { rounds: 9, warmUps: 7 };
const MOST_FRAMES = 120_000;
const MOST_CHARACTERS = 48e6;

/** While `frames` is a list, what the session would have been given goes there instead. */
function tapSessions() {
  const tap = { frames: null, listener: null };
  const { onText } = Connection.prototype;
  Connection.prototype.onText = function (listener) {
    tap.listener = (text) => listener(text, this.heardAt);
    onText.call(this, (text) => (tap.frames ? tap.frames.push(text) : tap.listener(text)));
  };
  return tap;
}

function subscribe(client, venue, channel, symbols) {
  const seen = { count: 0, last: undefined, problems: [] };
  const options = { ...readChannel(venue, channel, '', {}), includeRaw: false, silentAfter: 0 };
  const subscriber = new Subscriber(client, options, {
    data(_topic, payload) {
      seen.count++;
      seen.last = payload;
    },
    error: (text) => seen.problems.push(text),
    warn: (text) => seen.problems.push(text),
    status() {},
    changed() {},
    offer: () => () => {},
  });
  // The queue to the flow would put the work off to a later turn. The rows in a real Node-RED include it.
  subscriber.outbox.push = (sender, payload, raw) => sender.dispatch(payload, raw);
  subscriber.add(symbols);
  return { subscriber, seen };
}

async function record(simulator, tap) {
  const frames = (tap.frames = []);
  for (let counted = 0, characters = 0; counted < MOST_FRAMES && characters < MOST_CHARACTERS;) {
    simulator.step(20);
    await nextTurn();
    for (; counted < frames.length; counted++) characters += frames[counted].length;
  }
  for (let count = -1; count < frames.length; await sleep(100)) count = frames.length;
  tap.frames = null;
  return frames;
}

/** Socket.IO puts a few characters before its JSON, which the baseline is spared. */
function jsonOf(frame) {
  const start = frame.search(/[[{]/);
  return start <= 0 ? frame : Buffer.from(frame.slice(start)).toString();
}

/** Where a frame's event is JSON inside a JSON string. */
function parseTwice(text) {
  const { event } = JSON.parse(text);
  return Array.isArray(event) ? event.map((inner) => JSON.parse(inner)) : JSON.parse(event ?? 'null');
}

async function time(frames, listener) {
  const size = Math.ceil(frames.length / (PLAN.rounds + PLAN.warmUps));
  const side = (texts, read) => async (round) => {
    // A round is over in milliseconds, and the compiler's thread would still be at the warm-up's work in the timed ones.
    if (round <= PLAN.warmUps) await sleep(20);
    const share = texts.slice(round * size, (round + 1) * size);
    return costOf(() => share.forEach((text) => read(text)), share.length);
  };
  const json = frames.map(jsonOf).map((text) => (/^[[{]/.test(text) ? text : 'null'));
  const nested = parseTwice(json[0]) !== null;
  const sides = { ours: side(frames, listener), bare: side(json, JSON.parse) };
  global.gc();
  return interleave(nested ? { ...sides, both: side(json, parseTwice) } : sides, PLAN);
}

function checkBook(subscriber, seen, simulator) {
  const [stream] = subscriber.streams;
  stream.resend();
  const plain = ({ bids, asks }) => [bids, asks].map((side) => side.map((level) => level.slice(0, 2).map(Number)));
  assert.deepEqual(plain(seen.last), plain(simulator.book(stream.request.symbol)));
}

async function measureChannel(variant, channel, tap) {
  const simulator = await variant.startSimulator();
  const client = openClient({}, variant.venue, configNode(variant, simulator), simulator.credentials);
  const { subscriber, seen } = subscribe(client, variant.venue, channel, simulator.symbols);
  await stepUntil(
    simulator,
    () => seen.count >= 50 && subscriber.streams.every(({ hasData }) => hasData),
    `${variant.title} ${channel}`,
  );
  const frames = await record(simulator, tap);
  const before = seen.count;
  const costs = await time(frames, tap.listener);

  assert.deepEqual(seen.problems, []);
  assertValid(seen.last);
  const messages = (seen.count - before) / frames.length;
  assert.ok(messages > 0.9, `only ${messages} messages a frame`);
  if (channel === 'book') checkBook(subscriber, seen, simulator);
  subscriber.close();
  await client.close();
  await simulator.close();

  const ratio = ratioOf(costs.ours, costs.bare);
  const figures = {
    bytes: Math.round(mean(frames.map((text) => text.length))),
    ours: micros(costs.ours),
    'JSON.parse': micros(costs.bare),
    ...(costs.both && { 'against both parses': `${ratioOf(costs.ours, costs.both).value.toFixed(2)}x` }),
  };
  return {
    name: `${variant.title} ${channel}`,
    figures,
    result: ratio.text,
    target: 'within 3x',
    holds: ratio.value <= 3,
  };
}

async function measure(title) {
  const variant = variants().find((each) => each.title === title);
  const tap = tapSessions();
  const lines = [];
  for (const channel of CHANNELS) {
    if (variant.channels.includes(channel)) lines.push(await measureChannel(variant, channel, tap));
  }
  return lines;
}

module.exports = {
  title: 'Frame to message: cost against a bare JSON.parse of the frame',
  cases: variants().map(({ title }) => title),
  measure,
};
