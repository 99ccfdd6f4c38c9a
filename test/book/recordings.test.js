// Recorded frames of other exchanges, each with that exchange's own checksum. They are not part of the project.
const assert = require('node:assert/strict');
const { existsSync, readFileSync, readdirSync } = require('node:fs');
const { join } = require('node:path');
const { parseJson } = require('../../dist/model/json');
const { stopFlow } = require('../support/flow');
const { startBooks } = require('./support');

const DATA = join(__dirname, '../../../shared/data');

function okxUpdate({ action, data: [{ bids, asks, checksum }] }) {
  return { snapshot: action === 'snapshot', bids, asks, checksum: { scheme: 'okx', value: checksum } };
}

const READERS = {
  okx: okxUpdate,
  bitget: okxUpdate,
  ftx: ({ type, data: { bids, asks, checksum } }) => ({
    ...{ snapshot: type === 'partial', bids, asks },
    checksum: { scheme: 'ftx', value: checksum },
  }),
  kraken(frame) {
    const { as, bs, a = [], b = [], c } = Object.assign({}, ...frame.slice(1, -2));
    const checksum = c && { scheme: 'kraken', value: c };
    return { snapshot: Boolean(as), bids: bs ?? b, asks: as ?? a, depth: 1000, checksum };
  },
};

/** The updates of each recording, with no more than a user's own feed must give. */
function recordings() {
  return Object.entries(READERS).flatMap(([venue, read]) =>
    readdirSync(join(DATA, venue))
      .filter((file) => file.endsWith('.jsonl'))
      .map((symbol) =>
        readFileSync(join(DATA, venue, symbol), 'utf8')
          .trim()
          .split('\n')
          .map((line) => {
            const { snapshot, ...update } = read(parseJson(line));
            return { type: 'book-update', venue, symbol, action: snapshot ? 'snapshot' : 'change', ...update };
          }),
      ),
  );
}

/** The first change to one of the ten best levels that the next frame does not write over. */
function findVisibleChange(updates, books) {
  const sizeAt = (levels, price) => levels.find((level) => level[0] === price)?.[1];
  for (let at = 1; at < updates.length - 1; at++) {
    for (const side of ['bids', 'asks']) {
      const level = updates[at][side].find(
        ([price, size]) =>
          sizeAt(books[at][side].slice(0, 10), price) === size &&
          sizeAt(books[at + 1][side].slice(0, 10), price) === size &&
          sizeAt(books[at - 1][side], price) !== size &&
          !sizeAt(updates[at + 1][side], price),
      );
      if (level) return { at, level };
    }
  }
  throw new Error(`No frame of ${updates[0].symbol} changes its best levels`);
}

(existsSync(DATA) ? describe : describe.skip)('recorded exchange data', () => {
  afterEach(stopFlow);

  for (const wiring of ['before', 'after']) {
    const start = () => startBooks(wiring, { book: { depth: 100 } });

    it(`verifies all 2,258 checksums ${wiring} the order book, with the books interleaved`, async () => {
      const flow = await start();
      const all = recordings();
      const longest = Math.max(...all.map((updates) => updates.length));
      await flow.feed(...Array.from({ length: longest }, (_, n) => all.flatMap((updates) => updates[n] ?? [])).flat());
      assert.deepEqual([flow.errors(), flow.payloads('reports')], [[], []]);
      assert.equal(flow.payloads('out').length, 2261);
      assert.equal(flow.payloads('out').filter((book) => book.verified === true).length, 2258);
    });

    it(`catches a corrupted or a dropped frame in each recording ${wiring} the order book`, async () => {
      const flow = await start();
      await flow.feed(...recordings().flat());
      const good = flow.payloads('out');

      for (const fault of ['corrupted', 'dropped']) {
        for (const updates of recordings()) {
          const books = good.filter((book) => book.symbol === updates[0].symbol);
          const { at, level } = findVisibleChange(updates, books);
          if (fault === 'dropped') updates.splice(at, 1);
          else level[1] = '123.456';
          for (const id of ['out', 'reports']) flow.messages(id).length = 0;
          await flow.feed(...updates);
          assert.deepEqual(flow.story(), [...Array(at).fill('live'), 'checksum'], `${fault} ${updates[0].symbol}`);
          assert.equal(flow.mismatches().length, 1);
        }
      }
    });
  }
});
