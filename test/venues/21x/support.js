const { startSimulator } = require('../../../dist/venues/21x/simulator');
const { startFlow, stopFlow } = require('../../support/flow');
const { scriptedServer } = require('../../support/scripted-server');
const { until } = require('../../support/wait');

const API_KEY = { apiKey: 'da2-test-key' };
const IAM_KEYS = { accessKeyId: 'TESTKEYID', secretAccessKey: 'test-secret', sessionToken: 'test-session-token' };

const servers = [];

/** Ends the flow and every server that a test has started. */
async function cleanUp() {
  await stopFlow();
  await Promise.all(servers.splice(0).map((server) => server.close()));
}

async function simulate(options) {
  const simulator = await startSimulator({ interval: 0, ...options });
  servers.push(simulator);
  return simulator;
}

const USUAL_ANSWERS = {
  connection_init: () => ({ type: 'connection_ack', connectionTimeoutMs: 300_000 }),
  subscribe: ({ id }) => ({ type: 'subscribe_success', id }),
};

/** An AppSync server that answers each type of frame as told, and sends whatever else a test wants. */
async function script(answers = {}, options = {}) {
  const answerTo = { ...USUAL_ANSWERS, ...answers };
  const onFrame = (frame, reply, socket) => [answerTo[frame.type]?.(frame, socket) ?? []].flat().forEach(reply);
  const scripted = await scriptedServer(onFrame, options);
  servers.push(scripted);
  const dials = [];
  scripted.server.on('connection', (socket, { url, headers }) => {
    dials.push({ socket, path: url, protocols: headers['sec-websocket-protocol'].split(',') });
  });
  const sent = (type) => scripted.frames.filter((frame) => frame.type === type);
  return {
    url: scripted.url,
    send: scripted.broadcast,
    dials,
    sent,
    /** The id of the nth subscription, once it has been asked for. */
    subscription: async (n = 1) => (await until(() => sent('subscribe')[n - 1])).id,
  };
}

/** Starts nodes on a config node for that server. The first is `a`, and sends to `a-data` and `a-status`. */
function startOn({ url, restUrl }, nodes, { config, credentials = API_KEY } = {}) {
  const venue = { id: 'venue', type: 'market-21x', environment: 'custom', url, restUrl: restUrl ?? '', ...config };
  const named = [nodes].flat().map((node, index) => {
    const id = String.fromCharCode(97 + index);
    const type = node.operation ? 'market-request' : 'market-subscribe';
    return { id, type, venue: 'venue', wires: [[`${id}-data`], [`${id}-status`]], ...node };
  });
  return startFlow([venue, ...named], { venue: credentials });
}

const problem = (type, id, errorType, message) => ({ type, id, errors: [{ errorType, message }] });

module.exports = { API_KEY, IAM_KEYS, cleanUp, problem, script, simulate, startOn };
