const { exec } = require('node:child_process');
const { promisify } = require('node:util');

/** The environment of a user's shell, without what the npm that started the tests has added. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(?!config_)|^npm_config_(local_|global_)?prefix$/.test(name)),
);

/** Resolves with what npm printed. A shell runs it, since on Windows npm is a script. */
async function npm(cwd, command) {
  return (await promisify(exec)(`npm ${command}`, { cwd, env: userEnv, maxBuffer: 1e8 })).stdout;
}

/** Gives the tarball's name, and the paths in it. */
async function pack(cwd, flags = '') {
  const [{ filename, files }] = Object.values(JSON.parse(await npm(cwd, `pack --json ${flags}`)));
  return { filename, files: files.map(({ path }) => path) };
}

module.exports = { npm, pack, userEnv };
