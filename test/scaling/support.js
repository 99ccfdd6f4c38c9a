const assert = require('node:assert/strict');
const { once } = require('node:events');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { WebSocket } = require('ws');
const { startNodeRed } = require('../support/node-red');

/** A shipped example. `changes` maps a node type to the properties to replace, or to a list of them, one for each node. */
function example(name, changes = {}) {
  const flow = JSON.parse(readFileSync(join(__dirname, '../../examples/scaling', `${name}.json`), 'utf8'));
  for (const [type, change] of Object.entries(changes)) {
    const nodes = flow.filter((node) => node.type === type);
    assert.equal(nodes.length, [change].flat().length, `${type} nodes in ${name}`);
    nodes.forEach((node, index) => Object.assign(node, [change].flat()[index]));
  }
  return flow;
}

/** A Node-RED with no flow yet. `shown(name)` is what the editor's sidebar has had from Debug nodes of that name. */
async function startMachine(options = {}) {
  const red = await startNodeRed({ flows: [], ...options, settings: { mqttReconnectTime: 250, ...options.settings } });
  const entries = [];
  const comms = new WebSocket(`${red.url.replace('http', 'ws')}/comms`).on('error', () => {});
  comms.on('message', (data) => {
    for (const { topic, data: entry } of JSON.parse(data)) if (topic === 'debug' && !entry.level) entries.push(entry);
  });
  await once(comms, 'open');
  comms.send(JSON.stringify({ subscribe: 'debug' }));
  return { ...red, shown: (name) => entries.filter((entry) => entry.name === name).map(({ msg }) => JSON.parse(msg)) };
}

module.exports = { example, startMachine };
