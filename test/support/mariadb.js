// A throw-away MariaDB server on loopback. It reads no option file, so an installed one is left alone.
const { execFile } = require('node:child_process');
const fs = require('node:fs');
const { tmpdir, userInfo } = require('node:os');
const { join } = require('node:path');
const { promisify } = require('node:util');
const { freePort } = require('./ports');
const { findProgram } = require('./programs');
const { startService } = require('./service');

const run = promisify(execFile);
const [server, installer, client] = ['mariadbd', 'mariadb-install-db', 'mariadb'].map((name) => findProgram(name));
const MARIADB = server && installer && client;

/** `options` are further arguments of the server. */
async function startMariaDb(options = []) {
  const port = await freePort();
  const folder = fs.mkdtempSync(join(tmpdir(), 'market-streams-db-'));
  const socket = `--socket=${join(folder, 'socket')}`;
  const common = ['--no-defaults', `--datadir=${join(folder, 'data')}`, '--innodb-log-file-size=8M'];
  const user = `--user=${userInfo().username}`;
  await run(installer, [...common, user, '--skip-test-db', '--skip-name-resolve']);
  const args = [...common, user, socket, '--bind-address=127.0.0.1', `--port=${port}`, '--skip-name-resolve'];
  const service = await startService(server, [...args, ...options], { ready: /ready for connections/, folder });

  /** Runs SQL as the administrator, and gives rows of text. */
  async function query(sql) {
    const flags = ['--batch', '--raw', '--skip-column-names', '--default-character-set=utf8mb4'];
    const { stdout } = await run(client, ['--no-defaults', socket, user, ...flags, '--execute', sql]);
    return stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t'));
  }
  return { port, query, ...service };
}

module.exports = { MARIADB, startMariaDb };
