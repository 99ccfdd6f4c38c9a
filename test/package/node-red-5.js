// What only Node-RED 5 can do. `.ci/run` points NODE_RED_COMMAND at one.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const { mkdtempSync, readFileSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { startSimulator } = require('../../dist/venues/six/simulator');
const { certificates } = require('../support/certificates');
const { startNodeRed } = require('../support/node-red');
const { listen, tapped } = require('../support/taps');
const { until } = require('../support/wait');

const PASSPHRASE = 'correct horse battery';

describe('SIX with a .p12 in the tls-config of Node-RED 5', function () {
  this.timeout(120_000);
  let folder, p12, simulator, red, taps;

  function write(name, content) {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }

  before(async () => {
    const { ca, server, client } = certificates();
    folder = mkdtempSync(join(tmpdir(), 'six-p12-'));
    p12 = join(folder, 'account.p12');
    // In this mode tls-config ignores its CA field, so the authority goes inside the file.
    const pems = ['-in', write('cert', client.cert), '-inkey', write('key', client.key), '-certfile', write('ca', ca)];
    execFileSync('openssl', ['pkcs12', '-export', ...pems, '-out', p12, '-passout', `pass:${PASSPHRASE}`]);
    simulator = await startSimulator({ tls: { ...server, ca } });
    red = await startNodeRed({ flows: [] });
    assert.match(red.log(), /Node-RED version: v5\./, 'Set NODE_RED_COMMAND to run this on Node-RED 5.');
    taps = listen(red);
  });
  after(async () => {
    await red?.stop();
    await simulator?.close();
    rmSync(folder, { recursive: true });
  });

  function deploy(id, tls) {
    const subscribe = { type: 'market-subscribe', venue: 'six', channel: 'ticker', symbols: 'ABBN_4' };
    return red.deploy(
      tapped([
        { id: 'tab', type: 'tab' },
        { id: `${id}-tls`, type: 'tls-config', certType: 'pfx', verifyservercert: true, ...tls },
        { id: 'six', type: 'market-six', environment: 'custom', url: simulator.url, tls: `${id}-tls` },
        { id: 'subscribe', z: 'tab', x: 0, y: 0, ...subscribe, wires: [[id], []] },
        { id, z: 'tab', type: 'debug' },
      ]),
    );
  }
  const works = async (id) => assert.equal((await taps.message(id)).payload.name, 'ABB N');

  it('connects with an upload', async () => {
    await deploy('upload', { credentials: { p12data: readFileSync(p12, 'base64'), passphrase: PASSPHRASE } });
    await works('upload');
  });

  it('connects with a path', async () => {
    await deploy('path', { p12, credentials: { passphrase: PASSPHRASE } });
    await works('path');
  });

  it('says that the passphrase is wrong, without showing it', async () => {
    await deploy('wrong', { p12, credentials: { passphrase: 'tr0ub4dor' } });
    await until(() => /\[error\].*TLS configuration.*passphrase/.test(red.log()), 'an error about the passphrase');
    assert.ok(red.alive() && !red.log().includes('tr0ub4dor'));
  });
});
