// Lets a test hear what reaches the Debug nodes of a flow in a real Node-RED.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { join } = require('node:path');
const { until } = require('./wait');

const FILE = 'heard.jsonl';
const TAP = `return { payload: JSON.stringify({ id: node.id, msg: { topic: msg.topic, payload: msg.payload, raw: msg.raw } }) };`;

/** The same flow, where each Debug node writes to a file in the user folder. */
function tapped(flows) {
  const file = { type: 'file', filename: FILE, filenameType: 'str', appendNewline: true, overwriteFile: 'false' };
  const debugs = flows.filter(({ type }) => type === 'debug');
  const place = ({ z }) => ({ z, x: 0, y: 0 });
  return [
    ...flows.filter((node) => !debugs.includes(node)),
    ...debugs.map((node) => ({ ...place(node), id: node.id, type: 'function', func: TAP, wires: [['tap-file']] })),
    ...debugs.slice(0, 1).map((node) => ({ ...place(node), id: 'tap-file', ...file, wires: [] })),
  ];
}

function listen(red) {
  const file = join(red.userDir, FILE);
  const heard = [];
  let offset = 0;

  /** What has reached one Debug node, or any. */
  function messages(id) {
    if (existsSync(file) && statSync(file).size > offset) {
      const bytes = readFileSync(file);
      const end = bytes.lastIndexOf('\n') + 1;
      const lines = bytes.toString('utf8', offset, end).split('\n').slice(0, -1);
      heard.push(...lines.map((line) => JSON.parse(line)));
      offset = end;
    }
    return heard.filter((entry) => id === undefined || entry.id === id).map(({ msg }) => msg);
  }

  /** The first message whose payload passes the test, whether it has come yet or not. */
  const message = (id, test = () => true) =>
    until(() => messages(id).find(({ payload }) => test(payload)), `${test} at "${id}"`, 45_000).catch((error) => {
      throw new Error(`${error.message}\n${red.log()}`);
    });
  return { message, messages };
}

/** Presses an Inject node's button. */
async function inject(red, id) {
  const response = await fetch(`${red.url}/inject/${id}`, { method: 'POST' });
  if (!response.ok) throw new Error(`Injecting at "${id}" failed with HTTP ${response.status}`);
}

module.exports = { inject, listen, tapped };
