const assert = require('node:assert/strict');
const { readFileSync, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { packages } = require('../../package-lock.json');
const manifest = require('../../package.json');
const { editorDefinitions, inlineScript } = require('../support/definitions');

const root = join(__dirname, '../..');
const types = Object.keys(manifest['node-red'].nodes);

describe('The package, by the rules of Node-RED’s flow library', () => {
  it('has the keyword, a description and a README', () => {
    assert.ok(manifest.keywords.includes('node-red'));
    assert.match(manifest.description, /Node-RED/);
    assert.ok(readFileSync(join(root, 'README.md'), 'utf8').includes(manifest.name));
  });

  it('names the oldest Node-RED and Node.js that it runs on', () => {
    assert.deepEqual([manifest['node-red'].version, manifest.engines], ['>=4.0.0', { node: '>=20' }]);
  });

  it('has the licence that it names', () => {
    assert.equal(manifest.license, 'Apache-2.0');
    assert.match(readFileSync(join(root, 'LICENSE'), 'utf8'), /Apache License\s+Version 2\.0/);
  });

  // The library reads the scripts without running them, and lists no node whose definition is a call or a spread.
  it('registers each node in a form that the library can read', () => {
    const definitions = editorDefinitions();
    assert.deepEqual(Object.keys(definitions), types);
    for (const type of types) {
      assert.ok(inlineScript(type).includes(`.registerType('${type}', { icon: '${type}.svg' })`), type);
      assert.equal(definitions[type].icon, `${type}.svg`);
    }
  });

  it('shows each node in an example', () => {
    const files = readdirSync(join(root, 'examples'), { recursive: true }).filter((file) => file.endsWith('.json'));
    const shown = new Set(files.flatMap((file) => require(join(root, 'examples', file)).map(({ type }) => type)));
    assert.deepEqual(
      types.filter((type) => !shown.has(type)),
      [],
    );
  });
});

describe('Installing the package', () => {
  const runtime = Object.entries(packages).filter(([, { dev }]) => !dev);

  it('has a lock file that agrees with the manifest', () => {
    const { dependencies, devDependencies } = packages[''];
    assert.deepEqual([dependencies, devDependencies], [manifest.dependencies, manifest.devDependencies]);
  });

  it('runs no install script, of its own or of a dependency', () => {
    const own = ['preinstall', 'install', 'postinstall'].filter((name) => name in manifest.scripts);
    const others = runtime.filter(([, entry]) => entry.hasInstallScript).map(([path]) => path);
    assert.deepEqual([...own, ...others], []);
  });

  it('brings only permissive licences', () => {
    for (const [path, { license }] of runtime) assert.match(license, /^(MIT|ISC|Apache-2\.0|BSD-[23]-Clause)$/, path);
  });
});
