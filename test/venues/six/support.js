const { parseJson } = require('../../../dist/model/json');
const { RECHECK } = require('../../../dist/venues/six/book');
const { marketOf } = require('../../../dist/venues/six/markets');
const { startSimulator } = require('../../../dist/venues/six/simulator');
const { stopFlow } = require('../../support/flow');
const { scriptedServer } = require('../../support/scripted-server');

const servers = [];

async function simulate(options) {
  const simulator = await startSimulator({ interval: 0, ...options });
  servers.push(simulator);
  return simulator;
}

/** A server that answers as the test says. `answer` gets each request but `closeStream`, which is acknowledged. */
async function script(answer) {
  const {
    url,
    server: sockets,
    broadcast: send,
    close,
  } = await scriptedServer(({ query }) => {
    const streamId = /streamId: "(\w+)"/.exec(query)?.[1];
    if (query.includes('closeStream')) {
      server.closed.push(streamId);
      return send({ data: { closeStream: [{ type: 'CLOSE', streamId }] } });
    }
    const request = {
      streamId,
      id: /ids: \["(\w+)"/.exec(query)?.[1],
      marker: /(\w+): __typename/.exec(query)?.[1],
      reply: (type, fields, errors) => send({ data: { startStream: [{ type, streamId, ...fields }] }, errors }),
    };
    server.requests.push(request);
    answer(request, server);
  });
  const cut = () => sockets.clients.forEach((socket) => socket.terminate());
  const server = { url, requests: [], closed: [], send, cut, close };
  servers.push(server);
  return server;
}

async function stopAll() {
  await stopFlow();
  await Promise.all(servers.splice(0).map((server) => server.close()));
}

const venue = ({ url }, more) => ({ id: 'six', type: 'market-six', environment: 'custom', url, ...more });

/** Its data goes to the sink `<id>-data`, and its feed status to `<id>-feed`. */
const subscriber = (id, channel, symbols, more) => ({
  id,
  type: 'market-subscribe',
  venue: 'six',
  channel,
  symbols,
  wires: [[`${id}-data`], [`${id}-feed`]],
  ...more,
});

const requester = (more) => ({
  id: 'ask',
  type: 'market-request',
  venue: 'six',
  operation: 'query',
  wires: [['answers']],
  ...more,
});

const level = (side, position, value, size, more) => ({ position, side, size, value, ...more });

const SWISS = { marketCode: '4', marketName: 'SIX Swiss Exchange' };

/** Takes a message as JSON text or as an object, and gives its events. */
function reader(makeDecoder) {
  const decode = makeDecoder(marketOf('UBSG_4'));
  return (message) => {
    const events = [];
    const data =
      message === RECHECK ? message : parseJson(typeof message === 'string' ? message : JSON.stringify(message));
    decode(data, (event) => events.push(event));
    return events;
  };
}

module.exports = { SWISS, level, reader, requester, script, simulate, stopAll, subscriber, venue };
