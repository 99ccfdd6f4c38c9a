// Runs the nodes' editor scripts without a browser, to learn what they declare.
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { createContext, runInContext } = require('node:vm');
const manifest = require('../../package.json');

const read = (file) => readFileSync(join(__dirname, '../..', file), 'utf8');

/** Takes any call and has any property, besides those that it is given. */
const standIn = (own = {}) =>
  new Proxy(() => standIn(), {
    get: (_target, key) => own[key] ?? (key === Symbol.toPrimitive ? () => '' : standIn()),
  });

/** The code that a node's html file has inline. */
function inlineScript(type) {
  const html = read(manifest['node-red'].nodes[type].replace(/\.js$/, '.html'));
  return html.match(/<script type="text\/javascript">([^]*?)<\/script>/)?.[1] ?? '';
}

/** What the editor is given for each node type: its `defaults`, `credentials`, `icon` and so on. */
function editorDefinitions() {
  const definitions = {};
  const page = createContext({
    URL,
    $: standIn(),
    RED: standIn({ nodes: standIn({ registerType: (type, definition) => (definitions[type] = definition) }) }),
    document: { currentScript: { src: 'http://127.0.0.1/editor.js' } },
  });
  runInContext(`window = globalThis; ${read('resources/editor.js')}`, page);
  for (const type of Object.keys(manifest['node-red'].nodes)) runInContext(inlineScript(type), page);
  return definitions;
}

module.exports = { editorDefinitions, inlineScript };
