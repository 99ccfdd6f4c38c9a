const { once } = require('node:events');
const net = require('node:net');

/** The size of the first MQTT packet, or null while it is not all there. */
function packetSize(bytes) {
  let length = 0;
  for (let index = 1; index < bytes.length; index++) {
    length += (bytes[index] & 0x7f) * 128 ** (index - 1);
    if (bytes[index] < 0x80) return index + 1 + length <= bytes.length ? index + 1 + length : null;
  }
  return null;
}

/** Stands between a client and the broker on `brokerPort`. `lose(...texts)` drops the next packet that holds them. */
async function startLossyLink(brokerPort) {
  const sockets = new Set();
  let doomed = null;

  const server = net.createServer((client) => {
    const broker = net.connect(brokerPort, '127.0.0.1');
    for (const socket of [client, broker]) {
      sockets.add(socket.setNoDelay().on('error', () => {}));
      socket.on('close', () => {
        sockets.delete(socket);
        client.destroy();
        broker.destroy();
      });
    }
    client.pipe(broker);
    let bytes = Buffer.alloc(0);
    broker.on('data', (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      for (let size; (size = packetSize(bytes)); bytes = bytes.subarray(size)) {
        const packet = bytes.subarray(0, size);
        if (doomed?.every((text) => packet.includes(text))) doomed = null;
        else client.write(packet);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    port: server.address().port,
    lose: (...texts) => (doomed = texts),
    async close() {
      sockets.forEach((socket) => socket.destroy());
      await once(server.close(), 'close');
    },
  };
}

module.exports = { startLossyLink };
