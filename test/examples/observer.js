// Sees what the editor sees of a running Node-RED, statuses and debug messages, and presses its Inject buttons.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const WebSocket = require('ws');
const { until } = require('../support/wait');

const PATIENCE = 60_000;

async function observe(url) {
  const socket = new WebSocket(`${url.replace('http', 'ws')}/comms`);
  const statuses = new Map();
  const debugs = [];
  socket.on('message', (text) => {
    for (const { topic, data } of JSON.parse(text)) {
      if (topic?.startsWith('status/')) statuses.set(topic.slice('status/'.length), data);
      if (topic !== 'debug') continue;
      const value = /^(Object|array)/.test(data.format) ? JSON.parse(data.msg) : data.msg;
      debugs.push({ id: data.id, time: Date.now(), value });
    }
  });
  await once(socket, 'open');
  for (const subscribe of ['debug', 'status/#']) socket.send(JSON.stringify({ subscribe }));

  const status = ({ id }) => statuses.get(id) ?? {};
  /** All that a Debug node has shown. */
  const shown = (node) => debugs.filter(({ id }) => id === node.id).map(({ value }) => value);
  const labelOf = ({ name, type }) => name || type;

  return {
    url,
    shown,
    /** When a Debug node first showed something. */
    timeOf: (node) => debugs.find(({ id }) => id === node.id).time,
    /** Waits for a Debug node to show a value that passes the test. */
    shows: (node, test = () => true, patience = PATIENCE) =>
      until(() => shown(node).find(test), `"${labelOf(node)}" to show ${test}`, patience),
    /** Waits for a status whose text matches, and gives the text. */
    says: (node, pattern, fill) =>
      until(
        () => {
          const now = status(node);
          return pattern.test(now.text ?? '') && (!fill || now.fill === fill) && String(now.text);
        },
        `the status of "${labelOf(node)}" to match ${pattern}`,
        PATIENCE,
      ),
    /** `payload` replaces what the node is set to send. */
    async press({ id }, payload) {
      const props = payload && [{ p: 'payload', v: JSON.stringify(payload), vt: 'json' }];
      const headers = { 'content-type': 'application/json' };
      const body = JSON.stringify({ __user_inject_props__: props });
      assert.equal((await fetch(`${url}/inject/${id}`, { method: 'POST', headers, body })).status, 200);
    },
    close: () => socket.terminate(),
  };
}

const NODE_REDS_OWN = /Projects disabled|Encrypted credentials not found/;

/** The warnings and errors in a Node-RED's log, less those that name a node in `excused`. */
function complaints(log, excused = []) {
  const lines = log.split('\n').filter((line) => /\[(warn|error)\]/.test(line) && !NODE_REDS_OWN.test(line));
  return lines.filter((line) => !excused.some(({ id }) => line.includes(id)));
}

module.exports = { PATIENCE, observe, complaints };
