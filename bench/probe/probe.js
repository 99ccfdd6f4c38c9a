// The last node of every measured flow. It notes when each message comes, and reports on its process over HTTP.
module.exports = function (RED) {
  const arrivals = new Float64Array(200_000);
  let count = 0;
  let books = new Map();
  let waiting;

  function usage() {
    const { user, system } = process.cpuUsage();
    return { cpu: user + system };
  }

  RED.nodes.registerType('probe', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (msg, _send, done) => {
      // This clock is the same in every process of a machine.
      if (config.timed) arrivals[count] = Number(process.hrtime.bigint());
      books.set(msg.payload.symbol, msg.payload);
      if (++count === waiting?.count) waiting.answer();
      done();
    });
  });

  RED.httpNode.get('/probe/start', (_request, response) => {
    count = 0;
    books = new Map();
    response.json(usage());
  });

  RED.httpNode.get('/probe/after/:count', (request, response) => {
    const answer = () => {
      clearTimeout(deadline);
      waiting = undefined;
      response.json({ ...usage(), count });
    };
    const deadline = setTimeout(answer, 15_000);
    waiting = { count: Number(request.params.count), answer };
    if (count >= waiting.count) answer();
  });

  RED.httpNode.get('/probe/books', (_request, response) => response.json([...books.values()]));
  RED.httpNode.get('/probe/arrivals', (_request, response) => response.json([...arrivals.subarray(0, count)]));

  RED.httpNode.get('/probe/memory', (_request, response) => {
    const { cpu } = usage();
    books = new Map();
    global.gc();
    response.json({ cpu, ...process.memoryUsage(), files: Object.keys(require.cache) });
  });
};
