// Scripted gateways, and a flow of real nodes to point at them.
const { once } = require('node:events');
const { createServer } = require('node:http');
const { Server } = require('socket.io');
const { WebSocketServer } = require('ws');
const { startSimulator } = require('../../../dist/venues/ethereal/simulator');
const { startFlow, stopFlow } = require('../../support/flow');
const { until } = require('../../support/wait');

const BTC = '0193a1b2-7c3d-7e4f-8a5b-6c7d8e9f0a1b';
const ETH = '4f6e8d0c-2b1a-4c3d-9e8f-7a6b5c4d3e2f';
const ALICE = 'a11ce000-0000-4000-8000-00000000000a';
const BOB = 'b0b00000-0000-4000-8000-00000000000b';

const closers = [];

async function listen(server, close) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  closers.push(close);
  return `127.0.0.1:${server.address().port}`;
}

/** Each peer has `number` (from 0), its `requests`, `emit(type, data)`, `write(frame)` and `close()`. */
function recorder(onRequest) {
  const peers = [];
  return {
    peers,
    add(actions) {
      const peer = { ...actions, number: peers.length, requests: [] };
      peers.push(peer);
      return (verb, request) => {
        peer.requests.push([verb, request]);
        onRequest?.(peer, verb, request);
      };
    },
    /** The peer with that number, once it has had this many requests. */
    asked: (count = 1, number = 0) =>
      until(() => peers[number]?.requests.length >= count && peers[number], `${count} requests on socket ${number}`),
  };
}

async function websocketGateway(onRequest) {
  const { add, ...gateway } = recorder(onRequest);
  const server = createServer();
  const sockets = new WebSocketServer({ server }).on('connection', (socket) => {
    const write = (frame) => socket.send(frame);
    const record = add({
      write,
      emit: (e, data) => write(JSON.stringify({ e, t: 1, data })),
      acknowledge: () => write('{"ok":true}'),
      reject: (code) => write(JSON.stringify({ ok: false, code })),
      close: () => socket.close(1000),
    });
    socket.on('message', (text) => record(JSON.parse(text).event, JSON.parse(text).data));
  });
  const host = await listen(server, () => {
    sockets.clients.forEach((socket) => socket.terminate());
    return once(server.close(), 'close');
  });
  return { ...gateway, config: { protocol: 'websocket', url: `ws://${host}/v1/stream` } };
}

/** A real `socket.io` server. Its `write` goes past the library, for frames that it would never make. */
async function socketIoGateway(onRequest, options = {}) {
  const { add, ...gateway } = recorder(onRequest);
  const server = createServer();
  const io = new Server(server, options);
  io.of('/v1/stream').on('connection', (socket) => {
    const record = add({
      write: (frame) => socket.conn.transport.socket.send(frame),
      emit: (type, data) => socket.emit(type, data),
      reject: (message) =>
        socket.emit('exception', { pattern: 'subscribe', status: 'BadRequest', error: { message: [message] } }),
      close: () => socket.disconnect(),
      socket,
    });
    socket.onAny(record);
  });
  const host = await listen(server, () => io.close());
  return { ...gateway, config: { url: `ws://${host}/v1/stream` } };
}

async function simulate(protocol, options = {}) {
  const simulator = await startSimulator({ interval: 0, settings: { protocol }, ...options });
  closers.push(() => simulator.close());
  return { simulator, config: { protocol, url: simulator.url, restUrl: simulator.restUrl } };
}

/** Each entry makes a subscribe node with that id, whose outputs go to `<id>:data` and `<id>:status`. */
async function subscribe(config, nodes) {
  const flow = await startFlow([
    { id: 'venue', type: 'market-ethereal', environment: 'custom', ...config },
    ...Object.entries(nodes).map(([id, properties]) => ({
      ...{ id, type: 'market-subscribe', venue: 'venue', channel: id, ...properties },
      wires: [[`${id}:data`], [`${id}:status`]],
    })),
  ]);
  const data = (id) => flow.payloads(`${id}:data`);
  return {
    ...flow,
    data,
    count: (id, count) => until(() => data(id).length >= count && data(id), `${count} messages from "${id}"`),
    state: (id, state) => flow.payload(`${id}:status`, (status) => status.state === state),
  };
}

async function stopAll() {
  await stopFlow();
  for (const close of closers.splice(0)) await close();
}

module.exports = { ALICE, BOB, BTC, ETH, simulate, socketIoGateway, stopAll, subscribe, websocketGateway };
