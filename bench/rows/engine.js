// Parse a frame of 10 level changes, apply it, and read the top 10.
const { Random } = require('../../dist/simulation/random');
const { asReceived, checkAgreement, race } = require('../support/books');

const FRAMES = 10_000;
const CHANGES = 10;
const REMOVALS = 0.2;
/** Nine changes in ten fall on this many ticks from the top, the more the nearer; the tenth falls anywhere. */
const NEAR = 25;
/** The share of ticks that hold a level. At this one, insertions and removals balance. */
const FILLED = 0.75;

function makeFrames({ depth, sizes }) {
  const random = new Random(depth);
  const ticks = Math.round(depth / FILLED);
  const size = () => ((random.between(1, sizes) * 100) / sizes).toFixed(4);
  const price = (side, tick) => ((side === 'bids' ? 300_000 - tick : 300_001 + tick) / 10).toFixed(1);
  const anyTick = () => (random.chance(0.9) ? Math.floor(random.next() ** 2 * NEAR) : random.between(0, ticks - 1));
  const frame = (action, levels, sequence) =>
    asReceived(JSON.stringify({ action, symbol: 'BTC-USD', sequence, time: 1790000000000 + sequence, ...levels }));

  const start = Array.from({ length: ticks }, (_, tick) => tick).filter((tick) => tick % 4 !== 3);
  const held = { bids: new Set(start), asks: new Set(start) };
  const whole = (side) => start.map((tick) => [price(side, tick), size()]);
  const frames = [frame('snapshot', { bids: whole('bids'), asks: whole('asks') }, 0)];
  while (frames.length <= FRAMES) {
    const levels = { bids: [], asks: [] };
    for (let change = 0; change < CHANGES; change++) {
      const side = random.chance(0.5) ? 'bids' : 'asks';
      const removes = random.chance(REMOVALS);
      let tick = anyTick();
      while (removes && !held[side].has(tick)) tick = anyTick();
      held[side][removes ? 'delete' : 'add'](tick);
      levels[side].push([price(side, tick), removes ? '0' : size()]);
    }
    frames.push(frame('change', levels, frames.length));
  }
  return frames;
}

async function measure({ depth, sizes }) {
  const format = { read: (frame) => frame };
  const [snapshot, ...changes] = makeFrames({ depth, sizes });
  checkAgreement(format, [snapshot, ...changes], 2 * depth);
  const { ratio, figures } = await race(format, FRAMES, (step) => {
    step(snapshot, 10);
    return () => changes.forEach((text) => step(text, 10));
  });
  const name = `${depth} levels, ${sizes} sizes`;
  return [{ name, figures, result: ratio.text, target: '1.5x', holds: ratio.value >= 1.5 }];
}

module.exports = {
  title: 'Parse 10 changes, apply them, read the top 10: speed against the faster peer',
  needsPeers: true,
  // JSON.parse looks each short string up in a table, so the peers are faster where sizes repeat.
  cases: [100, 1_000_000].flatMap((sizes) => [100, 1000, 10_000].map((depth) => ({ depth, sizes }))),
  measure,
};
