const { once } = require('node:events');
const { createServer, STATUS_CODES } = require('node:http');
const { connect } = require('node:net');

/** It reaches loopback alone, under these names. */
const HOSTS = ['venue.test', '127.0.0.1'];

/**
 * An HTTP proxy on loopback that opens tunnels. `tunnels` has the `host:port` of each that was asked for. With
 * `login` it wants that `user:password`. A test may set `answer` to a status that refuses them all, or to `'hang'`.
 */
async function startProxy({ login } = {}) {
  const sockets = new Set();
  const keep = (socket) => {
    sockets.add(socket);
    return socket.on('error', () => {}).on('close', () => sockets.delete(socket));
  };
  const statusFor = ({ headers }, hostname) => {
    if (login && headers['proxy-authorization'] !== `Basic ${Buffer.from(login).toString('base64')}`) return 407;
    return proxy.answer ?? (HOSTS.includes(hostname) ? 200 : 502);
  };

  const server = createServer((_, response) => response.writeHead(405).end());
  server.on('connection', keep);
  server.on('connect', (request, client) => {
    const { hostname, port } = new URL(`http://${request.url}`);
    proxy.tunnels.push(request.url);
    const status = statusFor(request, hostname);
    if (status === 'hang') return void client.on('end', () => client.destroy()).resume();
    const reply = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n\r\n`;
    if (status !== 200) return void client.end(reply);
    const target = keep(connect(Number(port), '127.0.0.1', () => client.write(reply)));
    client.on('close', () => target.destroy()).pipe(target);
    target.on('close', () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const proxy = {
    url: `http://127.0.0.1:${server.address().port}`,
    tunnels: [],
    open: () => sockets.size,
    async close() {
      sockets.forEach((socket) => socket.destroy());
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return proxy;
}

/** Replaces every proxy variable of this process with the given ones. The result puts the old ones back. */
function setProxyVariables(variables) {
  const current = () => Object.keys(process.env).filter((name) => /_proxy$/i.test(name));
  const saved = Object.fromEntries(current().map((name) => [name, process.env[name]]));
  const set = (values) => {
    for (const name of current()) delete process.env[name];
    Object.assign(process.env, values);
  };
  set(variables);
  return () => set(saved);
}

module.exports = { setProxyVariables, startProxy };
