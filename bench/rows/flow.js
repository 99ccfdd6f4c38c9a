// From the socket to the last node in a real Node-RED, on Avantis books of five levels a side, as the venue has them.
const { BURSTS, startFlow, stoppingAll } = require('../support/flows');
const { interleave, micros, ratioOf } = require('../support/measure');

async function measure(stops) {
  const sides = {};
  for (const kind of ['ours', 'handMade', 'empty']) {
    const flow = await startFlow(kind, { stocks: 10, depth: 5 }, stops);
    sides[kind] = async () => (await flow.play(10_000, BURSTS)).cost;
  }
  const costs = await interleave(sides, { rounds: 7, warmUps: 2 });
  const ratio = ratioOf(costs.handMade, costs.ours);
  const figures = {
    ours: micros(costs.ours),
    'hand-made': micros(costs.handMade),
    'nodes that do nothing': micros(costs.empty),
  };
  return [{ name: 'bursts of 100 frames', figures, result: ratio.text, target: '2x', holds: ratio.value >= 2 }];
}

module.exports = {
  title: 'Subscribe, verify and order book: speed against websocket in, json and a Function node',
  measure: () => stoppingAll(measure),
};
