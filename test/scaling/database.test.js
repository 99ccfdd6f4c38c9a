const assert = require('node:assert/strict');
const { dirname } = require('node:path');
const { MARIADB, startMariaDb } = require('../support/mariadb');
const { needs } = require('../support/programs');
const { sleep, until } = require('../support/wait');
const { example, startMachine } = require('./support');

const PATIENCE = 60_000;
const MYSQL_NODE = 'node-red-node-mysql';
const PASSWORD = 'choose a password';
const TIME = 1_790_000_000_000;

const envelope = (type, symbol) => ({ type, venue: 'six', symbol, time: TIME, received: TIME + 5, origin: 'live' });
const trade = (symbol, rest) => ({
  ...envelope('trade', symbol),
  id: '1',
  price: '2',
  size: '3',
  side: 'buy',
  ...rest,
});
const candle = (symbol, rest) => ({
  ...envelope('candle', symbol),
  ...{ interval: '1min', start: TIME, open: '1', high: '4', low: '0.5', close: '2', volume: '3', quoteVolume: '6' },
  ...{ trades: 2, closed: true, extra: { incomplete: false }, ...rest },
});
const plain = (column) => `TRIM(TRAILING '.' FROM TRIM(TRAILING '0' FROM ${column}))`;

const startRed = () =>
  startMachine({
    packages: { [MYSQL_NODE]: dirname(require.resolve(`${MYSQL_NODE}/package.json`)) },
    settings: { nodesExcludes: ['node-red-dashboard'] },
  });

describe('The database example, on a real MariaDB', function () {
  this.timeout(180_000);
  let db, red;

  /** The example, and a way in and out for the test: POST /feed goes to "sort", and "stored" shows each write. */
  function flowOf(changes = {}) {
    const credentials = { user: 'market', password: PASSWORD };
    const flow = example('Database', {
      MySQLdatabase: { port: String(db.port), credentials },
      mysql: { wires: [['stored']] },
      ...changes,
    });
    const { id, z } = flow.find(({ name }) => name === 'sort');
    const only = ['req', 'res'].map((p) => ({ t: 'delete', p, pt: 'msg' }));
    const added = [
      { id: 'feed', type: 'http in', url: '/feed', method: 'post', wires: [['answer', 'strip']] },
      { id: 'answer', type: 'http response', wires: [] },
      { id: 'strip', type: 'change', rules: only, wires: [[id]] },
      { id: 'stored', type: 'debug', name: 'stored', active: true, complete: 'payload', wires: [] },
    ];
    return [...flow, ...added.map((node) => ({ ...node, z, x: 0, y: 0 }))];
  }

  const quiet = { 'market-subscribe': { symbols: '' } };
  const rows = (sql) => db.query(`USE market; ${sql}`);
  const post = (payload) =>
    fetch(`${red.url}/feed`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(payload),
    }).then((response) => response.text());
  async function written(action) {
    const before = red.shown('stored').length;
    await action();
    await until(() => red.shown('stored').length > before, 'a write', PATIENCE);
  }
  async function store(...payloads) {
    for (const payload of payloads) await written(() => post(payload));
  }

  before(async function () {
    needs(this, MARIADB, 'MariaDB');
    // The worst mode for this flow: bad values are cut to fit, and the node's way of escaping text is not understood.
    db = await startMariaDb(['--sql-mode=NO_BACKSLASH_ESCAPES']);
    const { info } = example('Database').find(({ type }) => type === 'comment');
    await db.query(/```sql([^]*?)```/.exec(info)[1]);
    red = await startRed();
  });

  after(async () => {
    await red?.stop('SIGKILL');
    await db?.close();
  });

  it("makes its tables, and stores the demo's trades and candles that add up to them", async () => {
    await red.deploy(flowOf());
    await until(async () => (await rows('SHOW TABLES')).length === 2, 'the tables', PATIENCE);
    const agreeing = `
      SELECT DISTINCT c.origin, c.symbol, c.period FROM candles c
      JOIN trades t ON t.symbol = c.symbol AND t.time_ms >= c.start_ms AND t.time_ms < c.start_ms + 10000
      GROUP BY c.origin, c.symbol, c.period, c.start_ms, c.trades, c.volume, c.high, c.low
      HAVING (c.trades, c.volume, c.high, c.low) = (COUNT(*), SUM(t.size), MAX(t.price), MIN(t.price))
      ORDER BY c.symbol`;
    const hasBoth = async () => (await rows(agreeing)).length === 2 || sleep(250);
    await until(hasBoth, 'a candle of each symbol', PATIENCE);
    assert.deepEqual(await rows(agreeing), [
      ['demo', 'BTC-USDT', '10s'],
      ['demo', 'ETH-USDT', '10s'],
    ]);
    assert.deepEqual([red.shown('not stored'), red.shown('errors')], [[], []]);
  });

  describe('with payloads of our own', () => {
    // A new Node-RED has no demo trade still on its way.
    before(async () => {
      await red.stop('SIGKILL');
      red = await startRed();
      await written(() => red.deploy(flowOf(quiet)));
    });

    it('keeps every digit', async () => {
      const price = '123456789012345678901234567.00000000000000000000000000000000000001';
      const size = '0.000000000000000001';
      await store(trade('EXACT', { price, size }), candle('EXACT', { quoteVolume: price }));
      const columns = `origin, venue, id, time_ms, received_ms, price, ${plain('size')}, side`;
      assert.deepEqual(await rows(`SELECT ${columns} FROM trades WHERE symbol = 'EXACT'`), [
        ['live', 'six', '1', `${TIME}`, `${TIME + 5}`, price, size, 'buy'],
      ]);
      const prices = ['open', 'high', 'low', 'close', 'volume'].map(plain);
      assert.deepEqual(
        await rows(`SELECT start_ms, ${prices}, quote_volume, trades FROM candles WHERE symbol = 'EXACT'`),
        [[`${TIME}`, '1', '4', '0.5', '2', '3', price, '2']],
      );
    });

    it('reports an amount that would be rounded, and does not store it', async () => {
      const size = `0.${'0'.repeat(38)}1`;
      await post(trade('LONG', { size }));
      const { payload, error } = await until(() => red.shown('not stored')[0]);
      assert.equal(payload.size, size);
      assert.match(error.message, /38 decimal places/);
      assert.deepEqual(await rows("SELECT id FROM trades WHERE symbol = 'LONG'"), []);
    });

    it('stores a doubled trade once, and trades that only look alike each', async () => {
      const ids = [{}, { time: null }, { id: 'a' }, { id: 'A' }, { time: TIME + 1 }, { origin: 'replay' }];
      const trades = ids.map((id) => trade('TWICE', id));
      const unnamed = trade('TWICE', { id: null, side: null });
      await store(...trades, ...trades.map((each) => ({ ...each, received: TIME + 99 })), unnamed, unnamed);
      assert.deepEqual(await rows("SELECT COUNT(id), COUNT(*), MAX(received_ms) FROM trades WHERE symbol = 'TWICE'"), [
        ['6', '8', `${TIME + 5}`],
      ]);
    });

    it('keeps one row for a candle that comes again: the one with the most volume', async () => {
      const part = candle('AGAIN', { extra: { incomplete: true } });
      const whole = candle('AGAIN', { close: '3', volume: '10', trades: 5, extra: null });
      const stored = () =>
        rows(`SELECT ${plain('close')}, ${plain('volume')}, trades, incomplete FROM candles WHERE symbol = 'AGAIN'`);
      await store(part, part);
      assert.deepEqual(await stored(), [['2', '3', '2', '1']]);
      await store(whole, part);
      assert.deepEqual(await stored(), [['3', '10', '5', '0']]);
    });

    it('stores quotes, backslashes and placeholders as text', async () => {
      const symbol = `O'Neil\\'); -- "ไทย" 📈 :price ? {{id}} $&`;
      await store(trade(symbol, { venue: 'text', id: symbol }), candle(symbol, { venue: 'text' }));
      assert.deepEqual(await rows("SELECT symbol, id FROM trades WHERE venue = 'text'"), [[symbol, symbol]]);
      assert.deepEqual(await rows("SELECT symbol FROM candles WHERE venue = 'text'"), [[symbol]]);
    });

    it('stores a trade that came while the database was down', async () => {
      await db.kill();
      await written(async () => {
        await post(trade('OUTAGE'));
        await db.start();
      });
      assert.deepEqual(await rows("SELECT id FROM trades WHERE symbol = 'OUTAGE'"), [['1']]);
    });

    it('gives up on a write that keeps failing, and says why', async () => {
      await written(() => red.deploy(flowOf({ ...quiet, delay: { timeoutUnits: 'milliseconds' } })));
      await post(trade('HUGE', { price: '1'.repeat(28) }));
      const { error } = await until(() => red.shown('not stored').find(({ payload }) => payload.symbol === 'HUGE'));
      assert.match(error.message, /Out of range value for column 'price'/);
      assert.equal(error.source.count, 9);
    });
  });
});
