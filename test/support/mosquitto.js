// A real MQTT broker of the caller's own, on loopback.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { freePort } = require('./ports');
const { findProgram } = require('./programs');
const { startService } = require('./service');

const MOSQUITTO = findProgram('mosquitto');

/** `options` are further lines of its configuration. */
async function startMosquitto(options = []) {
  const port = await freePort();
  const folder = fs.mkdtempSync(join(tmpdir(), 'market-streams-mosquitto-'));
  const config = join(folder, 'mosquitto.conf');
  const lines = [`listener ${port} 127.0.0.1`, 'allow_anonymous true', 'set_tcp_nodelay true', ...options];
  fs.writeFileSync(config, `${lines.join('\n')}\n`);
  return { port, ...(await startService(MOSQUITTO, ['-c', config], { ready: / running$/m, folder })) };
}

/** Listens with the client that Node-RED's own MQTT nodes use. It comes back by itself after the broker has died. */
async function listen(port, topic, onMessage) {
  const mqtt = createRequire(require.resolve('node-red'))('mqtt');
  const client = await mqtt.connectAsync({ host: '127.0.0.1', port, reconnectPeriod: 100 });
  client.on('error', () => {}).on('message', (topic, payload) => onMessage(JSON.parse(payload), topic));
  await client.subscribeAsync(topic);
  return { close: () => client.endAsync(true) };
}

module.exports = { MOSQUITTO, listen, startMosquitto };
