const assert = require('node:assert/strict');
const fs = require('node:fs');
const { startFlow, stopFlow } = require('../support/flow');
const { until } = require('../support/wait');
const { play, startReplay, useFolder } = require('./support');

const only = (type, to) => ({
  id: `only-${type}`,
  type: 'function',
  func: `return msg.payload.type === '${type}' ? msg : null;`,
  outputs: 1,
  wires: [[to]],
});
const ANALYSIS = [
  only('book-update', 'verify'),
  { id: 'verify', type: 'market-checksum-verify', wires: [['book'], ['complaints']] },
  { id: 'book', type: 'market-order-book', wires: [['out'], ['complaints']] },
  { id: 'candles', type: 'market-candles', by: 'trades', size: 1, wires: [['made']] },
];

describe('a recorded demo market', () => {
  const at = useFolder();

  it('joins in mid-stream, and replays as the same verified books and candles', async () => {
    const subscribe = { type: 'market-subscribe', venue: 'venue', symbols: 'KBANK' };
    const late = { id: 'late', type: 'function', func: 'return msg.payload.sequence > 1 ? msg : null;', outputs: 1 };
    const live = await startFlow([
      { id: 'venue', type: 'market-avantis' },
      { id: 'updates', ...subscribe, channel: 'book', wires: [['late', 'verify'], []] },
      { id: 'trades', ...subscribe, channel: 'trades', wires: [['record', 'candles'], []] },
      { ...late, wires: [['record']] },
      {
        id: 'record',
        type: 'market-record',
        file: at('a.jsonl'),
        gzip: true,
        rotate: 'size',
        maxSize: 0.002,
        wires: [],
      },
      ...ANALYSIS,
    ]);
    await until(() => live.payloads('out').length > 12 && live.payloads('made').length > 1, 'books and trades');
    await stopFlow();
    const comparable = (payload) => ({ ...payload, origin: null, stream: null, generation: null });
    const books = new Map(live.payloads('out').map((book) => [book.sequence, comparable(book)]));
    const candles = live.payloads('made').map(comparable);

    const flow = await startReplay({ file: at('a.jsonl'), wires: [['only-book-update', 'candles']] }, ...ANALYSIS);
    const replayed = (await play(flow)).filter(({ state, sequence }) => state === 'live' && books.has(sequence));
    assert.ok(replayed.length > 8 && fs.readdirSync(at()).length > 1);
    for (const book of replayed) assert.deepEqual([book.verified, comparable(book)], [true, books.get(book.sequence)]);
    assert.deepEqual(flow.payloads('made').map(comparable).slice(0, candles.length), candles);
    assert.deepEqual([flow.payloads('complaints'), flow.errors()], [[], []]);

    const last = fs.readdirSync(at()).sort().at(-2);
    assert.equal((await play(flow, { file: last }))[0].verified, true);
  });
});
