const assert = require('node:assert/strict');
const { Oracle } = require('./oracle');

const sides = (bids) => ({ bids: bids.map((price) => [price, '1']), asks: [['9', '1']] });
const live = (...bids) => ({ symbol: 'X', state: 'live', ...sides(bids), bestBid: bids[0], bestAsk: '9' });
const stale = { symbol: 'X', state: 'stale', bids: [], asks: [], bestBid: null, bestAsk: null };

/** What is wrong with these payloads, when the simulator has had those bids in turn and all is quiet. */
function verdicts(history, ...payloads) {
  const found = [];
  const left = [...history];
  const oracle = new Oracle({ book: () => sides(left.shift()) }, ['X'], (kind) => found.push(kind));
  while (left.length > 0) oracle.record();
  for (const payload of payloads) oracle.see(payload);
  oracle.judgeAtRest();
  return found;
}

describe('The chaos run’s oracle', () => {
  const history = [['1'], ['2', '1'], ['2'], ['3']];

  it('accepts books that skip, repeat, or are stale', () => {
    assert.deepEqual(verdicts(history, live('1'), live('1'), stale, live('3')), []);
    assert.deepEqual(verdicts(history, live('1'), stale), []);
  });

  it('accepts a return to an earlier book only where the market made it', () => {
    assert.deepEqual(verdicts([['1'], ['2'], ['1']], live('1'), live('2'), live('1')), []);
    assert.deepEqual(verdicts(history, live('2'), stale, live('1'), live('3')), ['older']);
  });

  it('refuses a book that never was, even for one message or in one digit', () => {
    assert.deepEqual(verdicts(history, live('4'), live('3')), ['invented']);
    assert.deepEqual(verdicts(history, live('2.0'), live('3')), ['invented']);
    assert.deepEqual(verdicts(history, live('3', '2')), ['surplus']);
    assert.deepEqual(verdicts(history, { ...live('3'), bestBid: '2' }), ['invented']);
    assert.deepEqual(verdicts(history, { ...live('3'), state: 'stale' }), ['invented']);
  });

  it('refuses a live book that has not caught up', () => {
    assert.deepEqual(verdicts(history, live('2')), ['behind']);
    assert.deepEqual(verdicts(history.slice(0, 3), live('2', '1')), ['behind']);
  });
});
