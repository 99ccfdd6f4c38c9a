const assert = require('node:assert/strict');
const { install } = require('@sinonjs/fake-timers');
const { Mirror } = require('../../dist/widgets/mirror');
const { Publisher } = require('../../dist/widgets/publisher');
const { TradeBoard } = require('../../dist/widgets/trade-board');
const { trade } = require('./payloads');

describe('frames from a widget to its browsers', () => {
  let clock, board, publisher, frames, mirror;
  beforeEach(() => {
    clock = install({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'] });
    board = new TradeBoard({ symbol: '', history: 50, quietAfter: 0 }, assert.fail);
    frames = [];
    publisher = new Publisher(board, 4, (frame) => frames.push(frame));
    mirror = new Mirror();
  });
  afterEach(() => clock.uninstall());

  function send(price) {
    board.take({ payload: trade({ price }) });
    publisher.changed();
  }
  // The browser's clock has nothing to do with the node's.
  const now = () => performance.now() + 123_456;
  const deliver = (count = Infinity) => frames.splice(0, count).map((frame) => mirror.take(frame, now()));
  const state = () => mirror.heading(now()).state;

  it('come at the capped rate under 1,000 updates a second, and add up to the last state', () => {
    for (let price = 1; price <= 10_000; price++) {
      send(price);
      clock.tick(1);
    }
    assert.equal(frames.length, 41);
    assert.ok(frames.every(({ rows }) => rows.length <= 50));
    deliver();
    assert.deepEqual(mirror.rows, board.rows());
    assert.equal(mirror.rows.at(-1).price, '10000');
    assert.equal(publisher.whole().rows.length, 50);
  });

  it('go at once after a still moment, and hold only what changed', () => {
    send(1);
    clock.tick(600);
    frames = [];
    send(2);
    assert.deepEqual(
      frames.map(({ rows }) => rows.map(({ price }) => price)),
      [['2']],
    );
  });

  it('are refused after a loss, until a whole one comes', () => {
    send(1);
    clock.tick(250);
    deliver();
    for (const price of [2, 3]) {
      send(price);
      clock.tick(250);
    }
    frames.shift();
    assert.deepEqual([deliver(), state()], [[false], 'stale']);
    mirror.take(publisher.whole(), now());
    assert.deepEqual([mirror.rows, state()], [board.rows(), 'live']);
  });

  it('keep a still widget live, and leave it stale when they stop', () => {
    send(1);
    for (let second = 0; second < 60; second++) {
      clock.tick(1000);
      deliver();
    }
    assert.equal(state(), 'live');
    clock.tick(6000);
    assert.deepEqual([state(), mirror.heading(now()).reason], ['stale', 'offline']);
  });

  it('count as stale while a slow link delivers them late', () => {
    deliver();
    send(1);
    for (let step = 0; step < 10; step++) {
      clock.tick(2000);
      deliver(1);
    }
    assert.equal(state(), 'stale');
    deliver();
    assert.equal(state(), 'live');
  });

  it('end with a stale and empty one, and leave no timer', () => {
    send(1);
    clock.tick(250);
    publisher.close();
    deliver();
    assert.deepEqual([state(), mirror.rows, clock.countTimers()], ['stale', [], 0]);
  });
});
