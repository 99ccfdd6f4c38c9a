// A faulty relay between a simulator and its client. Until it is told otherwise, it forwards everything unchanged.
const { once } = require('node:events');
const http = require('node:http');
const net = require('node:net');
const { Duplex } = require('node:stream');
const { buffer } = require('node:stream/consumers');
const { WebSocket, WebSocketServer } = require('ws');

const HOP_BY_HOP = /^(connection|upgrade|sec-websocket-.*|content-length|transfer-encoding|keep-alive)$/;
const endToEnd = (headers) => Object.fromEntries(Object.entries(headers).filter(([name]) => !HOP_BY_HOP.test(name)));
const ignore = () => {};

/** The TCP level. While it is stalled, bytes wait in both directions, but the client's hanging up is still seen. */
class Valve extends Duplex {
  held = null;

  constructor(socket) {
    super({ allowHalfOpen: false });
    this.tcp = socket.setNoDelay();
    socket.on('data', (chunk) => this.pass(() => this.push(chunk)));
    socket.on('error', ignore).on('close', () => (this.held ? this.destroy() : this.push(null)));
    this.on('error', ignore);
  }

  pass(action) {
    if (this.held) this.held.push(action);
    else action();
  }

  release() {
    const { held } = this;
    this.held = null;
    held?.forEach((action) => action());
  }

  _read() {}

  _write(chunk, _, done) {
    this.pass(() => this.tcp.write(chunk));
    done();
  }

  _final(done) {
    this.pass(() => this.tcp.end());
    done();
  }

  _destroy(error, done) {
    this.pass(() => this.tcp.destroySoon());
    done(error);
  }
}

function closeLike(socket, code, reason) {
  if (code === 1006) socket.terminate();
  else if (code === 1005) socket.close();
  else socket.close(code, reason);
}

/** Runs jobs in order. One that returns a promise holds up those behind it. */
function inOrder() {
  let tail;
  return (job) => {
    const result = tail ? tail.then(job) : job();
    if (!(result instanceof Promise)) return;
    tail = result;
    void result.then(() => tail === result && (tail = undefined));
  };
}

/** Pings, pongs and the close keep their place among the frames. */
function forward(from, to, hook) {
  const queue = inOrder();
  const whileOpen = (action) => to.readyState === WebSocket.OPEN && action();
  from.on('error', ignore);
  from.on('message', (data, binary) => {
    const frame = binary ? data : data.toString();
    const send = (result = frame) => [result].flat().forEach((each) => whileOpen(() => to.send(each)));
    queue(() => {
      const result = hook(frame);
      return result instanceof Promise ? result.then(send) : send(result);
    });
  });
  for (const kind of ['ping', 'pong']) from.on(kind, (data) => queue(() => whileOpen(() => to[kind](data))));
  from.on('close', (code, reason) => queue(() => closeLike(to, code, reason)));
}

/** Each makes a hook for `relay.next`. */
const FRAME_FAULTS = {
  drop: () => [],
  double: (frame) => [frame, frame],
  /** The frame follows the next one that matches. */
  swap: (frame, again) => {
    again((later) => [later, frame]);
    return [];
  },
  /** Those behind it wait too, as they would on TCP. */
  delay: (ms) => (frame) => new Promise((resolve) => setTimeout(resolve, ms, frame)),
};

/**
 * Starts a relay on loopback in front of `{ url, restUrl }`, and has the same two keys. A test may set these hooks:
 *
 * - `onFrame(frame, link)` for the server's frames, and `onRequest(frame, link)` for the client's. The result goes in
 *   the frame's place: a text, a Buffer (binary), a list of them (`[]` drops it), or a promise of one. Undefined
 *   leaves it as it is.
 * - `onUpgrade(link)` may give `'hang'` (no answer), `{ status, headers }` (a refusal), `'mute'` (an upgrade, and then
 *   nothing) or `{ close: code }` (an upgrade, and a close at once).
 * - `onRest({ path, status, body })` may wait, and may give a `status`, a `body` or `headers` for the reply.
 *
 * `links` has `{ at, headers, requests, open }` for each upgrade asked for, where `requests` are the client's frames.
 */
async function startRelay(target, { keepRequests = true } = {}) {
  const origin = new URL(target.url);
  const valves = new Set();
  const live = new Set();
  const pending = [];

  function serverFrame(frame, link) {
    const index = pending.findIndex(({ matches }) => matches(frame));
    if (index < 0) return relay.onFrame?.(frame, link);
    const [{ fault, matches, done }] = pending.splice(index, 1);
    let finished = true;
    const result = fault(frame, (then) => {
      finished = false;
      pending.unshift({ fault: then, matches, done });
    });
    if (finished) done(frame);
    return result;
  }

  function upgrade(request, valve, head) {
    const link = { at: Date.now(), headers: request.headers, requests: [], open: true };
    const ends = { valve };
    relay.links.push(link);
    live.add(ends);
    valve.tcp.on('close', () => {
      link.open = false;
      live.delete(ends);
      if (!ends.client || valve.held) ends.server?.terminate();
    });
    const refuse = ({ status, headers = {} }) => {
      const lines = Object.entries({ ...headers, connection: 'close' }).map(([name, value]) => `${name}: ${value}\r\n`);
      valve.end(`HTTP/1.1 ${status} ${http.STATUS_CODES[status]}\r\n${lines.join('')}\r\n`);
    };
    const accept = (protocol, then) =>
      new WebSocketServer({ noServer: true, autoPong: false, handleProtocols: () => protocol || false }).handleUpgrade(
        request,
        valve,
        head,
        (client) => {
          ends.client = client.on('error', ignore);
          if (keepRequests) client.on('message', (data) => link.requests.push(data.toString()));
          then(client);
        },
      );

    const offered = request.headers['sec-websocket-protocol']?.split(/, */) ?? [];
    const fate = relay.onUpgrade?.(link);
    if (fate === 'hang') return void valve.resume();
    if (fate?.status) return refuse(fate);
    if (fate) return accept(offered[0], (client) => fate.close && client.close(fate.close));

    const options = { headers: endToEnd(request.headers), autoPong: false, perMessageDeflate: false };
    const server = (ends.server = new WebSocket(`ws://${origin.host}${request.url}`, offered, options));
    server.on('error', () => ends.client || valve.writableEnded || valve.destroy());
    server.on('unexpected-response', (_, { statusCode, headers }) => {
      refuse({ status: statusCode, headers: endToEnd(headers) });
      server.terminate();
    });
    server.on('open', () =>
      accept(server.protocol, (client) => {
        forward(server, client, (frame) => serverFrame(frame, link));
        forward(client, server, (frame) => relay.onRequest?.(frame, link));
      }),
    );
  }

  async function rest(request, response) {
    const { method, url: path, headers } = request;
    const asked = http.request({ host: origin.hostname, port: origin.port, method, path, headers, agent: false });
    const [reply] = await once(request.pipe(asked), 'response');
    const real = { path, status: reply.statusCode, body: (await buffer(reply)).toString() };
    const { status, body, headers: added } = { ...real, ...(await relay.onRest?.(real)) };
    response.writeHead(status, { ...endToEnd(reply.headers), ...added, connection: 'close' }).end(body);
  }

  const web = http.createServer((request, response) => rest(request, response).catch(() => response.destroy()));
  web.on('upgrade', upgrade);
  const front = net.createServer((socket) => {
    const valve = new Valve(socket);
    valves.add(valve);
    socket.on('close', () => valves.delete(valve));
    web.emit('connection', valve);
  });
  await once(front.listen(0, '127.0.0.1'), 'listening');
  const moved = (url) => url && url.replace(origin.host, `127.0.0.1:${front.address().port}`);
  const eachOpen = (action) => [...live].forEach((ends) => ends.client && action(ends));

  const relay = {
    url: moved(target.url),
    restUrl: moved(target.restUrl),
    links: [],
    /** How many of the client's sockets are open. */
    open: () => live.size,
    /** Applies one of `FRAME_FAULTS`, or any `onFrame`, to the next frame that matches. It resolves once that is done. */
    next: (fault, matches = () => true) => new Promise((done) => pending.push({ fault, matches, done })),
    /** Sends a frame that the server never sent. */
    inject: (frame) => eachOpen(({ client }) => client.send(frame)),
    closeWith: (code, reason) => eachOpen(({ client }) => client.close(code, reason)),
    /** Drops the sockets without a close frame. */
    cut: () => live.forEach(({ valve }) => valve.tcp.destroy()),
    /** Sends the start of a frame of 100 bytes, and then a TCP reset. */
    resetMidFrame: () =>
      eachOpen(({ valve: { tcp } }) => tcp.write(Buffer.from('\x81\x64{"cut', 'latin1'), () => tcp.resetAndDestroy())),
    /** The open sockets forward nothing, and answer neither ping nor close, until `resume`. New ones work. */
    stall: () => live.forEach(({ valve }) => (valve.held ??= [])),
    resume: () => live.forEach(({ valve }) => valve.release()),
    async close() {
      const closed = new Promise((resolve) => front.close(resolve));
      live.forEach(({ server }) => server?.terminate());
      valves.forEach((valve) => valve.tcp.destroy());
      await closed;
    },
  };
  return relay;
}

module.exports = { FRAME_FAULTS, startRelay };
