const assert = require('node:assert/strict');
const { sleep } = require('../support/wait');
const { inRealNodeRed } = require('./real-node-red');
const { HINDRANCES, bookFlow, bookNode, isExact, runs, subscribeNode } = require('./support');

const usual = ({ symbol }) => bookFlow(symbol);
const edited = (nodes, id, change) => nodes.map((node) => (node.id === id ? { ...node, ...change } : node));
const holdsOne = ({ simulator }) => simulator.subscriptions().length === 1 && simulator.connections().open === 1;
const states = (market) => runs(market.heard().map(({ state }) => state));

describe('Every venue in a real Node-RED', function () {
  const stage = inRealNodeRed(this);

  async function start(nodesOf = usual, options = undefined) {
    await stage.open();
    await stage.deploy(nodesOf, 'full', options);
    await stage.each((market) => market.isExact());
  }

  async function redeploy(nodesOf, mode, options) {
    await stage.deploy(nodesOf, mode, options);
    for (const market of stage.markets) market.restartedAt = Date.now();
  }

  for (const mode of ['full', 'flows', 'nodes']) {
    describe(`with "${mode}" deploys`, () => {
      it('has one subscription and one copy of each message after 20 redeploys of its subscribe node', async () => {
        const options = () => ({ sinks: ['books', 'sub-data'] });
        await start(usual, options);
        for (let round = 1; round <= 20; round++) {
          await redeploy((market) => edited(usual(market), 'sub', { name: `round ${round}` }), mode, options);
          // Most rounds do not wait, and so catch the last one's node half way.
          if (round % 10 === 0) await stage.each((market) => market.isExact() && holdsOne(market));
        }
        for (const market of stage.markets) {
          market.forget('sub-data');
          market.simulator.step(10);
        }
        await stage.each((market) => market.isExact());
        for (const market of stage.markets) {
          const updates = market.heard('sub-data').filter(({ action }) => action !== 'heartbeat');
          const streams = new Set(updates.map(({ stream }) => stream));
          assert.deepEqual([updates.length, streams.size, holdsOne(market)], [10, 1, true], market.variant.title);
        }
      });

      it('gives a whole book to a subscribe node that joins, and does not starve the first', async () => {
        await start();
        const joined = ({ symbol }) => [
          ...bookFlow(symbol),
          subscribeNode('late', { symbols: symbol, z: 'other' }, ['late-book']),
          bookNode({ id: 'late-book', z: 'other' }, ['late-books']),
        ];
        const running = mode !== 'full';
        await (running ? stage.deploy : redeploy)(joined, mode, () => ({ sinks: ['books', 'late-books'] }));
        if (running) await stage.each((market) => isExact(market.heard('late-books').at(-1), market.simulator));
        await stage.each((market) => market.isExact('late-books'));
        for (const { simulator } of stage.markets) simulator.step(5);
        await stage.each((market) => market.isExact() && market.isExact('late-books') && holdsOne(market));
        if (!running) return;
        for (const market of stage.markets) {
          assert.deepEqual([states(market), market.relay.links.length], [['live'], 1], market.variant.title);
        }
      });

      it('gives a whole book to an order-book node that is redeployed', async () => {
        await start();
        await redeploy((market) => edited(usual(market), 'book', { name: 'edited' }), mode);
        await stage.each((market) => market.isExact() && holdsOne(market));
        if (mode !== 'nodes') return;
        for (const { relay, variant } of stage.markets) assert.equal(relay.links.length, 1, variant.title);
      });

      it('moves to the new address of a config node that is redeployed', async () => {
        await start();
        await redeploy(usual, mode, ({ simulator }) => ({ config: { url: simulator.url } }));
        await stage.each((market) => market.relay.open() === 0 && market.isExact() && holdsOne(market));
        for (const { simulator } of stage.markets) simulator.step(5);
        await stage.each((market) => market.isExact());
      });

      it('hangs up and stays away, whether it was connecting, waiting to dial again or being ignored', async () => {
        const plights = new Map();
        for (const hinder of Object.values(HINDRANCES)) {
          for (const market of await stage.open()) plights.set(market, hinder(market.relay));
        }
        await stage.deploy(usual, 'full');
        await stage.each((market) => plights.get(market)(market.heard().at(-1)) || market.simulator.step());
        await stage.deploy((market) => usual(market).slice(1), mode);
        await stage.each(({ relay }) => relay.open() === 0);
        const dials = () => stage.markets.map(({ relay }) => relay.links.length);
        // A dial that was under way during the deploy may only now arrive.
        await sleep(250);
        const before = dials();
        await sleep(1250);
        assert.deepEqual(dials(), before);
      });

      it('shows no live book once the wire into it is removed, or its subscribe node is deleted', async () => {
        const plain = ({ symbol }) => [subscribeNode('sub', { symbols: symbol }, ['book']), bookNode({ maxAge: 1 })];
        const unwired = new Set(await stage.open());
        const orphaned = await stage.open();
        const moving = (probe) => (market) => probe(market) || market.simulator.step();
        await stage.deploy(plain, 'full');
        await stage.each(moving((market) => states(market).includes('live')));

        const cut = (market) =>
          unwired.has(market) ? edited(plain(market), 'sub', { wires: [[], []] }) : plain(market).slice(1);
        await stage.deploy(cut, mode);
        const deployedAt = Date.now();
        await stage.each(({ relay }) => relay.open() === 0, orphaned);
        // The other modes restart the book node, which then has no book at all.
        const told = (market) => market.heard().at(-1).reason === (unwired.has(market) ? 'silent' : 'unsubscribed');
        if (mode === 'nodes') await stage.each(moving(told));
        for (const { simulator } of stage.markets) simulator.step(5);
        await sleep(200);
        for (const market of stage.markets) {
          assert.ok(!market.heard().some(({ state, received }) => state === 'live' && received > deployedAt));
        }
      });
    });
  }
});
