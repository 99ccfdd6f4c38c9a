// These keep the real clock, so that they work while a test has replaced the global one.
const { setTimeout: realTimeout } = globalThis;
const realNow = performance.now.bind(performance);

const sleep = (ms) => new Promise((resolve) => realTimeout(resolve, ms));

/** Resolves with the first truthy result of `probe`, or rejects with `what`. */
async function until(probe, what = probe.toString(), timeout = 15_000) {
  const deadline = realNow() + timeout;
  for (;;) {
    const result = await probe();
    if (result) return result;
    if (realNow() > deadline) throw new Error(`Timed out waiting for ${what}`);
    await sleep(5);
  }
}

module.exports = { sleep, until };
