const assert = require('node:assert/strict');
const { startSimulator } = require('../../dist/venues/avantis/simulator');
const { MOSQUITTO, listen, startMosquitto } = require('../support/mosquitto');
const { needs } = require('../support/programs');
const { assertValid } = require('../support/schema');
const { until } = require('../support/wait');
const { startLossyLink } = require('./lossy-link');
const { example, startMachine } = require('./support');

const PATIENCE = 60_000;
/** The first worker has the example's own topics. Both have PTTEP, so that one's resync could harm the other. */
const SYMBOLS = { first: ['KBANK', 'PTTEP'], second: ['PTTEP', 'AOT'] };
const WORKERS = Object.keys(SYMBOLS);
const levelsOf = ({ bids, asks }) => JSON.stringify({ bids, asks });

// Each test goes on from the state in which the one before left the machines.
describe('The collector and worker examples, on separate Node-REDs and a real broker', function () {
  this.timeout(180_000);
  const machines = {};
  const published = [];
  /** Every state that each of the simulator's books has had. */
  const history = { KBANK: new Set(), PTTEP: new Set(), AOT: new Set() };
  let broker, link, listener, simulator;
  let onDemo = true;

  function flowOf(name) {
    const { url, restUrl } = simulator;
    const direct = { 'mqtt-broker': { port: broker.port } };
    if (name === 'first') return example('Worker', direct);
    if (name === 'second') {
      const topics = SYMBOLS.second.map((symbol) => ({ topic: `avantis/${symbol}/book-update` }));
      return example('Worker', { 'mqtt-broker': { port: link.port }, 'mqtt in': topics });
    }
    return example('Collector', { ...direct, 'market-avantis': onDemo ? {} : { environment: 'custom', url, restUrl } });
  }

  const deploy = (name) => machines[name].deploy(flowOf(name));
  const restart = async (name) => (machines[name] = await startMachine({ flows: flowOf(name) }));
  const books = (worker) => machines[worker].shown('books');
  const latest = (worker) => SYMBOLS[worker].map((symbol) => books(worker).findLast((book) => book.symbol === symbol));
  const isExact = (book) =>
    book?.origin === 'live' && book.verified === true && levelsOf(book) === levelsOf(simulator.book(book.symbol));
  const exact = (...workers) =>
    until(() => workers.flatMap(latest).every(isExact), `exact books on ${workers.join(' and ')}`, PATIENCE);

  function step(count) {
    for (let done = 0; done < count; done++) {
      simulator.step();
      for (const [symbol, states] of Object.entries(history)) states.add(levelsOf(simulator.book(symbol)));
    }
  }

  /** Tells what has happened since this call. */
  function watch() {
    const from = { published: published.length, first: books('first').length, second: books('second').length };
    const sent = (type) => published.slice(from.published).filter((payload) => payload.type === type);
    const distinct = (payloads) => [...new Set(payloads.map(({ symbol, reason }) => `${symbol} ${reason}`))].sort();
    const since = (worker) => books(worker).slice(from[worker]);
    return {
      requests: () => distinct(sent('resync-request')),
      resets: () => distinct(sent('book-update').filter(({ action }) => action === 'reset')),
      stale: (worker) => distinct(since(worker).filter(({ state }) => state === 'stale')),
      mismatches: () => sent('checksum-mismatch'),
    };
  }

  async function allSilent() {
    const all = () => WORKERS.flatMap(latest);
    await until(() => all().every(({ state }) => state === 'stale'), 'stale books', PATIENCE);
    for (const { reason, bids, asks, mid } of all())
      assert.deepEqual([reason, bids, asks, mid], ['silent', [], [], null]);
  }

  before(async function () {
    needs(this, MOSQUITTO, 'Mosquitto');
    broker = await startMosquitto();
    link = await startLossyLink(broker.port);
    listener = await listen(broker.port, '#', (payload) => published.push(payload));
    simulator = await startSimulator({ interval: 0 });
    step(1);
    for (const name of ['collector', ...WORKERS]) machines[name] = await startMachine();
  });

  afterEach('no worker has shown a wrong live book, or an error', () => {
    for (const worker of WORKERS) {
      for (const book of books(worker)) {
        assert.ok(SYMBOLS[worker].includes(book.symbol), `${worker} has ${book.symbol}`);
        if (book.state !== 'live' || book.origin === 'demo') continue;
        assert.ok(history[book.symbol].has(levelsOf(book)), JSON.stringify(book));
      }
    }
    for (const machine of Object.values(machines)) assert.deepEqual(machine.shown('errors'), []);
  });

  after(async () => {
    await Promise.all(Object.values(machines).map((machine) => machine.stop('SIGKILL')));
    for (const part of [listener, link, broker, simulator]) await part?.close();
  });

  it('give verified books of the demo market, with nothing changed but the port', async () => {
    await deploy('first');
    await deploy('collector');
    await until(() => latest('first').every((book) => book?.verified && book.bids.length > 0), 'books', PATIENCE);
    for (const book of latest('first')) assert.deepEqual([book.state, book.origin], ['live', 'demo']);
    for (const payload of [...published, ...books('first')]) assertValid(payload);
  });

  it("follow the collector to another address, and hold the venue's own books", async () => {
    onDemo = false;
    await deploy('collector');
    await exact('first');
    step(40);
    await exact('first');
  });

  it('bring a late worker up to date in a quiet market, and split the symbols by topic', async () => {
    const since = watch();
    await deploy('second');
    await exact('second');
    assert.deepEqual(since.requests(), ['AOT gap', 'PTTEP gap']);
    step(10);
    await exact(...WORKERS);
    assert.deepEqual([since.stale('first'), since.resets()], [[], []]);
  });

  it("heal one worker's lost message, and trouble neither the other nor the venue", async () => {
    const since = watch();
    link.lose('avantis/PTTEP/book-update', '"action":"change"');
    step(10);
    await until(() => since.stale('second').length > 0, 'the gap', PATIENCE);
    await exact(...WORKERS);
    assert.deepEqual([since.stale('second'), since.requests()], [['PTTEP gap'], ['PTTEP gap']]);
    assert.deepEqual([since.stale('first'), since.resets()], [[], []]);
  });

  it('carry a failed checksum back to the venue', async () => {
    const since = watch();
    simulator.loseFrame('KBANK');
    step(10);
    await until(() => since.stale('first').length > 0, 'the mismatch', PATIENCE);
    await exact(...WORKERS);
    assert.deepEqual([since.stale('first'), since.stale('second')], [['KBANK checksum'], []]);
    assert.equal(since.mismatches()[0].symbol, 'KBANK');
  });

  it('keep the books stale on a worker whose clock is too far ahead, and name the cause', async () => {
    const since = watch();
    const ahead = 'const { now } = Date; Date.now = () => now() + 20000;';
    const skewed = (machines.skewed = await startMachine({ nodeArgs: ['--import', `data:text/javascript,${ahead}`] }));
    await skewed.deploy(flowOf('first'));
    await until(() => skewed.log().includes('Connected to broker'), 'the worker to connect', PATIENCE);
    step(1);
    await until(() => skewed.log().includes('clocks that differ') && skewed.shown('books')[0], 'a warning', PATIENCE);
    await exact(...WORKERS);
    await skewed.stop('SIGKILL');
    assert.ok(skewed.shown('books').every(({ state }) => state === 'stale'));
    assert.deepEqual([since.stale('first'), since.stale('second')], [[], []]);
  });

  it('go stale when the broker is killed, and recover when it is back', async () => {
    await broker.kill();
    step(10);
    await allSilent();
    await broker.start();
    await exact(...WORKERS);
  });

  it('keep one worker live while the other is killed, and bring that one back', async () => {
    const since = watch();
    await machines.first.stop('SIGKILL');
    step(10);
    await exact('second');
    await restart('first');
    step(10);
    await exact(...WORKERS);
    assert.deepEqual([since.stale('second'), since.resets()], [[], []]);
  });

  it('have used one socket of the venue, and one subscription for each symbol, through all that', () => {
    assert.deepEqual(simulator.connections(), { open: 1, total: 1 });
    assert.equal(simulator.subscriptions().length, 3);
  });

  it('go stale when the collector is killed, and take up the streams of a new one', async () => {
    const streams = () => WORKERS.flatMap(latest).map(({ stream }) => stream);
    const before = streams();
    await machines.collector.stop('SIGKILL');
    step(10);
    await allSilent();
    await restart('Collector');
    step(10);
    await exact(...WORKERS);
    assert.ok(streams().every((stream) => !before.includes(stream)));
  });
});
