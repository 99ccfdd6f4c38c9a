// What a process holds, for comparing two calm moments of a run. It needs `node --expose-gc`.
const { getHeapSpaceStatistics } = require('node:v8');
const { events, getNode } = require('./runtime');

/** The heap moves by some 100 kB as the compiler works. A leak of 20 bytes an update passes this in a soak. */
const HEAP_NOISE = 1.5 * 2 ** 20;

const listenersOf = (emitter) => emitter.eventNames().reduce((sum, name) => sum + emitter.listenerCount(name), 0);

function measureResources({ clock, flow }) {
  // What a first collection finalises is freed by the second.
  globalThis.gc();
  globalThis.gc();
  const data = getHeapSpaceStatistics().filter(({ space_name: name }) => !name.startsWith('code'));
  const handles = process._getActiveHandles();
  const emitters = [process, events, ...handles, ...flow.map(({ id }) => getNode(id))];
  return {
    heap: data.reduce((sum, space) => sum + space.space_used_size, process.memoryUsage().arrayBuffers),
    handles: handles.length,
    timers: clock.countTimers(),
    listeners: emitters.reduce((sum, emitter) => sum + (emitter?.eventNames ? listenersOf(emitter) : 0), 0),
  };
}

/** One sentence for each figure that has grown. */
function growth(before, after) {
  return Object.keys(before)
    .filter((name) => after[name] > before[name] + (name === 'heap' ? HEAP_NOISE : 0))
    .map((name) => `${name} grew from ${before[name]} to ${after[name]}`);
}

module.exports = { growth, measureResources };
