// Times work as CPU time of the whole process, so that the collector's and the compiler's threads count too.

function cpuMicros() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

/** The microseconds of CPU time that `work` takes for each of `count` items. */
function costOf(work, count) {
  const before = cpuMicros();
  work();
  return (cpuMicros() - before) / count;
}

function percentile(values, share) {
  const sorted = Float64Array.from(values).sort();
  return sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];
}

const median = (values) => percentile(values, 0.5);
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/**
 * Runs every side once a round, each round starting with another side, and gives each side's results in order.
 * The first `warmUps` rounds are left out.
 */
async function interleave(sides, { rounds, warmUps }) {
  const names = Object.keys(sides);
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < warmUps + rounds; round++) {
    for (let turn = 0; turn < names.length; turn++) {
      const name = names[(round + turn) % names.length];
      const result = await sides[name](round);
      if (round >= warmUps) results[name].push(result);
    }
  }
  return results;
}

/** The median of the rounds' own ratios, which a machine that changes pace disturbs least, and their middle half. */
function ratioOf(above, below) {
  const ratios = above.map((value, round) => value / below[round]);
  const [low, value, high] = [0.25, 0.5, 0.75].map((share) => percentile(ratios, share));
  return { value, text: `${value.toFixed(2)}x (${low.toFixed(2)}-${high.toFixed(2)})` };
}

const micros = (values) => `${median(values).toFixed(2)} µs`;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;

module.exports = { costOf, interleave, mean, median, megabytes, micros, percentile, ratioOf };
