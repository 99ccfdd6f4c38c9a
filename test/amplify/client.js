// Runs one case through AWS's own client, and prints what it saw as JSON. Amplify has one socket for each process and
// leaves timers running, so each case gets a process of its own.
const { WebSocket } = require('ws');

const { url, mode, credentials, channel, publish, count } = JSON.parse(process.argv[2]);
const { host } = new URL(url);

// Amplify always dials wss://. This takes the TLS off, and lets it reach nothing but the simulator.
globalThis.WebSocket = class extends WebSocket {
  constructor(address, protocols) {
    if (new URL(address).host !== host) throw new Error(`Amplify dialled ${address}, which is not the simulator.`);
    super(address.replace(/^wss:/, 'ws:'), protocols);
  }
};

const { Amplify } = require('aws-amplify');
const { events } = require('aws-amplify/data');

const { apiKey, token, ...keys } = credentials;
Amplify.configure(
  { API: { Events: { endpoint: `https://${host}/event`, region: 'eu-central-1', defaultAuthMode: mode, apiKey } } },
  {
    Auth: {
      credentialsProvider: {
        getCredentialsAndIdentityId: async () => ({ credentials: keys }),
        clearCredentialsAndIdentityId: () => {},
      },
      tokenProvider: { getTokens: async () => ({ accessToken: { payload: {}, toString: () => token } }) },
    },
  },
);

async function run() {
  const connected = await events.connect(channel, mode === 'lambda' ? { authToken: token } : undefined);
  const seen = [];
  await new Promise((resolve, reject) => {
    const next = ({ event }) => seen.push(event) >= count && resolve();
    const { ready } = connected.subscribe({ next, error: reject });
    ready.then(() => publish && connected.publish(publish)).catch(reject);
  });
  return { events: seen.slice(0, count) };
}

run()
  .catch((error) => ({ error: error.errors?.[0]?.message ?? error.message ?? JSON.stringify(error) }))
  .then((result) => process.stdout.write(JSON.stringify(result), () => process.exit(0)));
