// Subscribe, verify and order book in a real Node-RED. The stocks take turns, which is the worst case for the caches.
const { raceFlows, startFlow, stoppingAll } = require('../support/flows');
const { megabytes, micros, ratioOf } = require('../support/measure');

async function measure(stops) {
  const start = (stocks) => startFlow('ours', { stocks, depth: 100 }, stops);
  const [few, many] = [await start(10), await start(1000)];
  const costs = await raceFlows({ few, many });
  const ratio = ratioOf(costs.many, costs.few);
  const [small, large] = [(await few.ask('memory')).heapUsed, (await many.ask('memory')).heapUsed];
  return [
    {
      name: 'cost a frame',
      figures: { '10 symbols': micros(costs.few), '1,000 symbols': micros(costs.many) },
      result: ratio.text,
      target: 'within 1.5x',
      holds: ratio.value <= 1.5,
    },
    {
      name: 'heap',
      figures: { '10 symbols': megabytes(small), '1,000 symbols': megabytes(large) },
      result: `${megabytes(large - small)} more`,
      target: 'under 100 MB',
      holds: large - small < 100e6,
    },
  ];
}

module.exports = {
  title: '1,000 symbols on one config node against 10, with 100 levels a side',
  measure: () => stoppingAll(measure),
};
