const { once } = require('node:events');
const { createServer } = require('node:http');
const { WebSocketServer } = require('ws');
const { startSimulator } = require('../../../dist/venues/matchflow/simulator');
const { startFlow, stopFlow } = require('../../support/flow');
const { until } = require('../../support/wait');

const closers = [];

async function simulate(options) {
  const simulator = await startSimulator({ interval: 0, ...options });
  closers.push(() => simulator.close());
  return simulator;
}

/** A server whose every move a test decides. `onRequest` gets each JSON frame, and `rest` gives a reply's text. */
async function script({ onConnection, onRequest, rest, autoPong = true }) {
  const http = createServer((request, response) => response.end(rest(new URL(request.url, 'http://127.0.0.1'))));
  const server = new WebSocketServer({ server: http, autoPong });
  const sockets = [];
  const requests = [];
  server.on('connection', (socket) => {
    const number = sockets.push(socket);
    socket.on('error', () => socket.terminate());
    socket.on('message', (data) => {
      if (socket.readyState !== socket.OPEN) return;
      requests.push(JSON.parse(data));
      onRequest?.(requests.at(-1), socket, number);
    });
    onConnection?.(socket, number);
  });
  await once(http.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => {
    sockets.forEach((socket) => socket.terminate());
    http.closeAllConnections();
    return new Promise((resolve) => http.close(resolve));
  });
  const host = `127.0.0.1:${http.address().port}`;
  return { url: `ws://${host}/ws`, restUrl: rest ? `http://${host}` : '', sockets, requests };
}

/** Subscribe nodes by name, on one config node. Data goes to the sink of that name, and states to `<name>-status`. */
async function subscribe({ url, restUrl }, nodes) {
  const flow = await startFlow([
    { id: 'venue', type: 'market-matchflow', environment: 'custom', url, restUrl },
    ...Object.entries(nodes).map(([name, properties]) => ({
      id: `${name}-node`,
      type: 'market-subscribe',
      venue: 'venue',
      wires: [[name], [`${name}-status`]],
      ...properties,
    })),
  ]);
  const inState = (name, state) => flow.payloads(`${name}-status`).filter((status) => status.state === state);
  return { ...flow, inState, reaches: (name, state) => until(() => inState(name, state)[0], `${name} to be ${state}`) };
}

const holding = (simulator, count) => until(() => simulator.subscriptions().length === count, `${count} topics`);

async function cleanUp() {
  await stopFlow();
  await Promise.all(closers.splice(0).map((close) => close()));
}

module.exports = { cleanUp, holding, script, simulate, subscribe };
