// From the socket to the last node in a real Node-RED, on Avantis books of five levels a side, as the venue has them.
const { raceFlows, startFlow, stoppingAll } = require('../support/flows');
const { micros, ratioOf } = require('../support/measure');

async function measure(stops) {
  const flows = {};
  for (const kind of ['ours', 'handMade', 'empty']) {
    flows[kind] = await startFlow(kind, { stocks: 10, depth: 5 }, stops);
  }
  const costs = await raceFlows(flows);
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
