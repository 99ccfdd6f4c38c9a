// A throw-away certificate authority for tests. Nothing here is ever written to the repository.
const { execFileSync } = require('node:child_process');

const DAY = 86_400_000;
let made;

async function generate() {
  const selfsigned = require('selfsigned');
  const issue = async (name, extensions, ca, endsIn = 2 * DAY) => {
    const pems = await selfsigned.generate([{ name: 'commonName', value: name }], {
      keyType: 'ec',
      algorithm: 'sha256',
      notBeforeDate: new Date(Date.now() - 2 * DAY),
      notAfterDate: new Date(Date.now() + endsIn),
      extensions,
      ca,
    });
    return { cert: pems.cert, key: pems.private };
  };
  const leaf = { name: 'basicConstraints', cA: false };
  const forClients = [leaf, { name: 'extKeyUsage', clientAuth: true }];
  const altNames = [
    { type: 7, ip: '127.0.0.1' },
    { type: 2, value: 'localhost' },
    { type: 2, value: 'venue.test' },
  ];
  const ca = await issue('Test CA', [
    { name: 'basicConstraints', cA: true, critical: true },
    { name: 'keyUsage', keyCertSign: true, critical: true },
  ]);
  return {
    ca: ca.cert,
    server: await issue(
      'venue.test',
      [leaf, { name: 'extKeyUsage', serverAuth: true }, { name: 'subjectAltName', altNames }],
      ca,
    ),
    client: await issue('test-account', forClients, ca),
    expired: await issue('expired-account', forClients, ca, -DAY),
    stranger: await issue('stranger', forClients),
  };
}

/**
 * PEM text, made once per process: `ca`, and a `{ cert, key }` each for `server` (127.0.0.1, localhost, venue.test),
 * `client`, `expired` (a client whose time is up) and `stranger` (a client that the CA did not sign).
 */
function certificates() {
  // A child process makes this synchronous, and keeps an injected clock out of the dates.
  made ??= JSON.parse(execFileSync(process.execPath, [__filename], { encoding: 'utf8' }));
  return made;
}

if (require.main === module) generate().then((all) => console.log(JSON.stringify(all)));

module.exports = { certificates };
