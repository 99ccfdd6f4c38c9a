const { existsSync } = require('node:fs');
const { delimiter, join } = require('node:path');

/** The full path of the first of these programs that is installed. */
function findProgram(...names) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** Skips the test or suite visibly when something that it needs is absent. In CI that is a failure. */
function needs(test, found, what) {
  if (found) return;
  if (process.env.CI) throw new Error(`${what} is missing, and CI may not skip this.`);
  console.log(`      (skipped: ${what} is missing)`);
  test.skip();
}

module.exports = { findProgram, needs };
