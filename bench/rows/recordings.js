// The engine's work on frames recorded from other exchanges, snapshots included. They are not part of the project.
const { existsSync, readFileSync, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { asReceived, checkAgreement, race } = require('../support/books');

const DATA = join(__dirname, '../../../shared/data');
/** A round plays the recordings again and again, until it has read about this many characters. */
const ROUND = 6e6;
const KRAKEN_DEPTH = 1000;
const NONE = [];

const update = (whole, bids, asks, depth) => ({ action: whole ? 'snapshot' : 'change', bids, asks, depth });
const okx = { read: ({ action, data }) => update(action === 'snapshot', data[0].bids, data[0].asks) };

const FORMATS = {
  kraken: {
    kept: KRAKEN_DEPTH,
    read(frame) {
      const first = frame[1];
      const last = frame[frame.length - 3];
      if (first.as) return update(true, first.bs, first.as, KRAKEN_DEPTH);
      return update(false, last.b ?? NONE, first.a ?? NONE, KRAKEN_DEPTH);
    },
  },
  okx,
  bitget: okx,
  ftx: { read: ({ type, data }) => update(type === 'partial', data.bids, data.asks) },
};

async function measure(exchange) {
  const format = FORMATS[exchange];
  const recordings = readdirSync(join(DATA, exchange))
    .filter((file) => file.endsWith('.jsonl'))
    .map((file) => readFileSync(join(DATA, exchange, file), 'utf8'))
    .map((text) => text.trim().split('\n').map(asReceived));
  // tardis-dev does not cut a book to its subscribed depth, so the deepest levels may rightly differ.
  for (const frames of recordings) checkAgreement(format, frames, KRAKEN_DEPTH / 2);

  const once = recordings.flat();
  const frames = Array.from({ length: Math.ceil(ROUND / once.join('').length) }, () => once).flat();
  const play = (step) => () => frames.forEach((text) => step(text, 10));
  const { ratio, figures } = await race(format, frames.length, play);
  const name = `${exchange}, ${once.length} frames`;
  return [{ name, figures, result: ratio.text, target: 'over 1x', holds: ratio.value > 1 }];
}

module.exports = {
  title: 'The same on real recordings: speed against the faster peer',
  needsPeers: true,
  skip: existsSync(DATA) ? undefined : 'there are no recordings in ../shared/data',
  cases: Object.keys(FORMATS),
  measure,
};
