// The time from a frame's leaving the server to its book's reaching the last node, at an even 5,000 frames a second.
const { BURSTS, startFlow, stoppingAll } = require('../support/flows');
const { interleave, median, percentile, ratioOf } = require('../support/measure');

async function measure(stops) {
  const sides = {};
  for (const kind of ['ours', 'handMade']) {
    const flow = await startFlow(kind, { stocks: 10, depth: 5 }, stops, { timed: true });
    await flow.play(15_000, BURSTS);
    await flow.check();
    sides[kind] = async () => {
      const { sent, arrivals, cost } = await flow.play(7500, { rate: 5000, burst: 1 });
      await flow.check();
      const delays = arrivals.map((arrival, index) => (arrival - sent[index]) / 1000);
      return { p50: percentile(delays, 0.5), p99: percentile(delays, 0.99), 'CPU time a frame': cost };
    };
  }
  const rounds = await interleave(sides, { rounds: 7, warmUps: 1 });
  return Object.keys(rounds.ours[0]).map((name) => {
    const [ours, handMade] = [rounds.ours, rounds.handMade].map((results) => results.map((result) => result[name]));
    const ratio = ratioOf(ours, handMade);
    const figures = { ours: `${median(ours).toFixed(1)} µs`, 'hand-made': `${median(handMade).toFixed(1)} µs` };
    return {
      name,
      figures,
      result: ratio.text,
      ...(name.startsWith('p') && { target: 'within 1x', holds: ratio.value <= 1 }),
    };
  });
}

module.exports = {
  title: 'Delay from socket to flow at 5,000 frames a second, against the hand-made flow',
  measure: () => stoppingAll(measure),
};
