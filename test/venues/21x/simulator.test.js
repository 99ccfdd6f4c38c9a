const assert = require('node:assert/strict');
const { once } = require('node:events');
const { WebSocket } = require('ws');
const { startSimulator } = require('../../../dist/venues/21x/simulator');
const { until } = require('../../support/wait');

const authorization = { host: 'example.com', 'x-api-key': 'key' };
const subscribe = (id, channel = '/orderbook/bytradingpair/FUNDEURQ') => ({
  type: 'subscribe',
  id,
  channel,
  authorization,
});

describe('the 21X simulator', () => {
  let simulator, socket, frames;

  beforeEach(async () => {
    simulator = await startSimulator({ interval: 0, credentials: { apiKey: 'key' } });
    const header = Buffer.from(JSON.stringify(authorization)).toString('base64url');
    socket = new WebSocket(simulator.url, [`header-${header}`, 'aws-appsync-event-ws']);
    frames = [];
    socket.on('message', (data) => frames.push(JSON.parse(data)));
    await once(socket, 'open');
  });
  afterEach(() => simulator.close());

  async function answers(...sent) {
    for (const frame of sent) socket.send(typeof frame === 'string' ? frame : JSON.stringify(frame));
    await until(() => frames.length >= sent.length);
    return frames.splice(0).map(({ type, errors }) => errors?.[0].errorType ?? type);
  }

  it('holds a client to the rules for ids, channels and authorization', async () => {
    assert.deepEqual(
      await answers(subscribe('a'), subscribe('b', '/ticker/unknown')),
      Array(2).fill('subscribe_success'),
    );
    const wrong = [subscribe('a'), subscribe('a/b'), subscribe('c', '/ticker/a_b'), subscribe('c', '/*')];
    assert.deepEqual(await answers(...wrong), Array(4).fill('BadRequestException'));
    assert.deepEqual(await answers({ ...subscribe('c'), authorization: {} }, { type: 'unsubscribe', id: 'c' }), [
      'UnauthorizedException',
      'UnknownOperationError',
    ]);
  });

  it('refuses the 201st subscription', async () => {
    const seen = await answers(...Array.from({ length: 201 }, (_, id) => subscribe(`s${id}`)));
    assert.deepEqual(seen.slice(-2), ['subscribe_success', 'MaxSubscriptionsReachedError']);
  });

  it('answers nonsense with errors, and goes on serving', async () => {
    const nonsense = ['', 'null', '[1]', '"x"', { type: 'constructor' }, { type: 'publish', id: {}, events: 1 }];
    const seen = await answers(...nonsense, { ...subscribe('a'), authorization: 7 }, subscribe('a'));
    assert.equal(seen.indexOf('subscribe_success'), nonsense.length + 1);
  });

  it('withholds one book frame when told to', async () => {
    await answers(subscribe('a'));
    simulator.loseFrame('FUND/EURQ');
    simulator.step(3);
    socket.send(JSON.stringify({ type: 'unsubscribe', id: 'a' }));
    await until(() => frames.at(-1)?.type === 'unsubscribe_success');
    assert.equal(frames.filter(({ type }) => type === 'data').length, 2);
  });
});
