// Keeps a burst of each maker's objects alive through a collection, and prints where the compiled maker then puts one.
const { levelOf } = require('../../dist/model/level');
const { newMessage } = require('../../dist/node-red/new-message');

const native = (name) => new Function('value', `return %${name}(value);`);
const [prepare, optimize, isYoung] = [
  'PrepareFunctionForOptimization',
  'OptimizeFunctionOnNextCall',
  'InYoungGeneration',
].map(native);

function staysYoung(make) {
  prepare(make);
  global.gc({ type: 'minor' });
  global.burst = Array.from({ length: 1000 }, () => make('1', '2', -1));
  global.gc({ type: 'minor' });
  optimize(make);
  return isYoung(make('1', '2', -1));
}

const literal = (topic, payload) => ({ topic, payload });
const makers = Object.entries({ literal, newMessage, levelOf });
console.log(JSON.stringify(Object.fromEntries(makers.map(([name, make]) => [name, staysYoung(make)]))));
