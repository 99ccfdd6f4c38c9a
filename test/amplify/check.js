// Checks the 21X simulator's AppSync layer with a client that we did not write. Build the package first.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { join } = require('node:path');
const { after, before, describe, it } = require('node:test');
const { promisify } = require('node:util');
const { startSimulator } = require('../../dist/venues/21x/simulator');

const credentials = {
  apiKey: 'da2-check-key',
  token: 'check.bearer.token',
  accessKeyId: 'CHECKKEYID',
  secretAccessKey: 'check-secret',
  sessionToken: 'check-session-token',
};

describe('the 21X simulator, as AWS Amplify sees it', () => {
  let simulator;
  before(async () => (simulator = await startSimulator({ interval: 20, credentials })));
  after(() => simulator.close());

  async function amplify(task) {
    const whole = { url: simulator.url, mode: 'apiKey', credentials, count: 1, ...task };
    const argv = [join(__dirname, 'client.js'), JSON.stringify(whole)];
    const { stdout } = await promisify(execFile)(process.execPath, argv, { timeout: 60_000 });
    return JSON.parse(stdout);
  }

  it('serves every pair’s ticker on the wildcard', async () => {
    const { events } = await amplify({ channel: '/ticker/*', count: 3 });
    assert.deepEqual(events.map((event) => event.data[0].symbol).sort(), [...simulator.symbols].sort());
  });

  it('serves one pair’s book on a channel with no leading slash', async () => {
    const { events } = await amplify({ channel: 'orderbook/bytradingpair/ACMEEUROe', count: 4 });
    const seen = events.map(({ channel, data: [book] }) => [channel, book.symbol, book.buy.length]);
    assert.deepEqual(seen, Array(4).fill(['orderbook', 'ACMEEUROe', 10]));
  });

  for (const mode of ['apiKey', 'iam', 'oidc', 'lambda']) {
    it(`lets ${mode} connect, subscribe and publish`, async () => {
      const publish = [{ a: 1 }, { b: 'é "quoted"' }];
      assert.deepEqual(await amplify({ mode, channel: '/default/check', publish, count: 2 }), { events: publish });
    });
  }

  for (const [mode, wrong] of [
    ['apiKey', 'apiKey'],
    ['iam', 'secretAccessKey'],
  ]) {
    it(`refuses a wrong ${wrong}, in a way that stops the retries`, async () => {
      const before = simulator.connections().total;
      const { error } = await amplify({ mode, channel: '/ticker/*', credentials: { ...credentials, [wrong]: 'no' } });
      assert.match(error, /Unauthorized/);
      assert.equal(simulator.connections().total, before + 1);
    });
  }

  it('refuses a channel outside its namespaces', async () => {
    assert.match((await amplify({ channel: '/nothing/here' })).error, /No such namespace/);
  });
});
