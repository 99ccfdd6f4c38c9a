// The short chaos run. `npm run soak` is the long one.
const assert = require('node:assert/strict');
const { variants } = require('../support/venues');
const { FAULTS } = require('./faults');
const { describeFailures, startWorker } = require('./worker');

describe('Chaos', function () {
  this.timeout(180_000);
  let worker;
  before(() => (worker = startWorker()));
  after(() => worker.stop());

  const run = (job) => worker.run({ seed: 1, books: 0, ...job });
  const kinds = ({ failures }) => [...new Set(failures.map(({ kind }) => kind))];

  for (const [index, { title }] of variants().entries()) {
    it(`${title} shows no wrong live book, and recovers from every kind of fault`, async () => {
      const report = await run({ title, seed: index + 1, rounds: Object.keys(FAULTS).length });
      assert.equal(describeFailures(report), '');
      assert.deepEqual(Object.keys(report.faults).sort(), Object.keys(FAULTS).sort());
      assert.ok(report.redeploys > 0 && report.liveBooks > 100 && report.staleBooks > 10);
    });
  }

  const title = 'Avantis (legacy)';

  it('holds with the verify node after the order book', async () => {
    assert.equal(describeFailures(await run({ title, path: ['book', 'verify'], rounds: 20 })), '');
  });

  describe('can fail: it finds', () => {
    it('the wrong books of Avantis without a verify node', async () => {
      const report = await run({ title, path: ['book'], only: ['lost'], rounds: 10 });
      assert.ok(kinds(report).includes('invented'), describeFailures(report));
    });

    it('a profile that claims more than its protocol reveals, and otherwise counts those faults apart', async () => {
      const job = { title: 'SIX (current)', only: ['lost'], rounds: 10 };
      const { failures, unseen } = await run(job);
      assert.deepEqual([failures, unseen.faults], [[], 10]);
      assert.ok(unseen.wrongBooks > 0);
      assert.ok(kinds(await run({ ...job, reveals: { lost: true } })).includes('invented'));
    });

    it('a book that never comes back', async () => {
      const report = await run({ title, only: ['cut'], rounds: 1, planted: 'a venue that stays down' });
      assert.deepEqual(kinds(report), ['no recovery']);
    });

    // Last, since what leaks stays in the process.
    it('growth in heap, handles, timers and listeners', async () => {
      const { failures } = await run({ title, only: ['cut'], rounds: 15, resources: true, planted: 'leaks' });
      const grown = failures.flatMap(({ detail }) => /^(\w+) grew/.exec(detail)?.[1] ?? []);
      assert.deepEqual(grown, ['heap', 'handles', 'timers', 'listeners']);
    });
  });
});
