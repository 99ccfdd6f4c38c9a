const assert = require('node:assert/strict');
const { execFile, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const { join } = require('node:path');
const { promisify } = require('node:util');
const { LIMITS } = require('../../dist/model/limits');
const { Recorder } = require('../../dist/recording/recorder');
const { stopFlow } = require('../support/flow');
const { needs } = require('../support/programs');
const { until } = require('../support/wait');
const {
  bookFeed,
  play,
  readLines,
  readPayloads,
  record,
  startRecord,
  startReplay,
  trade,
  useFolder,
} = require('./support');

const RECORDER = join(__dirname, 'recorder-process.js');

describe('recording to a disk that fails', () => {
  const at = useFolder();

  it('reports a bad path on deploy, and loses nothing once the path is mended', async () => {
    fs.writeFileSync(at('taken'), '');
    const flow = await startRecord({ file: at('taken/a.jsonl') });
    await flow.error(/Cannot record to .*taken.a.jsonl: a part of the path is a file/);
    flow.send('record', { payload: trade(1) });
    assert.equal((await flow.status('record', /not writing/)).fill, 'red');
    fs.rmSync(at('taken'));
    await flow.status('record', /1 message · a.jsonl/);
    assert.deepEqual(readPayloads(at('taken/a.jsonl')), [trade(1)]);
  });

  it('refuses a folder as its file', async () => {
    await (await startRecord({ file: at() })).error(/it is a folder; add a file name/);
  });

  it('raises a catchable error on a full disk, and says on closing what was never written', async function () {
    needs(this, fs.existsSync('/dev/full'), '/dev/full');
    fs.symlinkSync('/dev/full', at('a.jsonl'));
    const flow = await startRecord({ file: at('a.jsonl') });
    for (const index of [1, 2]) flow.send('record', { payload: trade(index) });
    await flow.error(/the disk is full \(ENOSPC\)/);
    await flow.node('record').close();
    await flow.error(/2 messages were never written/);
  });

  it('bounds its queue, says what it lost, and restates its books after the loss', async () => {
    const errors = [];
    const feed = bookFeed();
    const error = ({ message }) => errors.push(message);
    const recorder = new Recorder({ path: at('a.jsonl'), rotate: 'never', error, resync() {}, changed() {} });
    recorder.record({ payload: feed.snapshot() });
    for (let count = 1; count < LIMITS.queuedMessages; count++) recorder.record({ payload: { type: 'raw' } });
    for (let count = 0; count < 3; count++) recorder.record({ payload: feed.change() });
    assert.match(errors[0], /at its limit of 100000 messages or 64 MiB/);
    await until(() => errors.length === 2);
    assert.match(errors[1], /lacks 3 messages, from .*Z to .*Z/);
    const levels = feed.levels();
    recorder.record({ payload: feed.change() });
    await recorder.close();
    const [loss, snapshot, change] = readLines(at('a.jsonl')).slice(1 + LIMITS.queuedMessages);
    assert.deepEqual([loss.lost.count, snapshot.payload.sequence, change.payload.sequence], [3, 4, 5]);
    assert.deepEqual(snapshot.payload.bids, levels);
  });

  for (const ending of ['jsonl', 'jsonl.gz']) {
    it(`keeps all but the last second of a ${ending} file through kill -9, and a restart leaves it alone`, async () => {
      const file = at(`a.${ending}`);
      const child = spawn(process.execPath, [RECORDER, file], { stdio: ['ignore', 'pipe', 'inherit'] });
      let printed = '';
      child.stdout.on('data', (text) => (printed += text));
      const exited = once(child, 'exit');
      await until(() => printed.includes('\n')).finally(() => child.kill('SIGKILL'));
      await exited;
      const torn = fs.readFileSync(file);

      await record({ file }, [trade(0, { id: 'restarted' })]);
      assert.deepEqual(fs.readFileSync(file), torn);
      const flow = await startReplay({ file });
      const ids = (await play(flow)).map(({ id }) => id);
      assert.equal(ids.pop(), 'restarted');
      assert.ok(ids.length >= parseInt(printed), `${ids.length} trades are left of ${printed}`);
      assert.deepEqual(ids, [...ids.keys()].map(String));
      assert.deepEqual(flow.errors(), []);
      await stopFlow();
    });

    it(`leaves a ${ending} file readable when the disk runs out in the middle of a line`, async function () {
      needs(this, process.platform !== 'win32', 'ulimit');
      const file = at(`a.${ending}`);
      const limited = ['-c', 'ulimit -f 4; exec "$@"', 'sh', process.execPath, RECORDER, file];
      const { stdout } = await promisify(execFile)('sh', limited);
      assert.match(stdout, /as large as the system allows[^]*messages were never written/);
      const flow = await startReplay({ file });
      const ids = (await play(flow)).map(({ id }) => id);
      assert.ok(ids.length > 5);
      assert.deepEqual([ids, flow.errors()], [[...ids.keys()].map(String), []]);
    });
  }
});
