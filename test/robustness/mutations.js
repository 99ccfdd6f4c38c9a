// Ways to spoil a frame, as fast-check arbitraries. Each is plain data, so that a failure prints it.
const fc = require('fast-check');
const { Literal, isBranch, places, rewrite } = require('./frames');

const ODD_VALUES = [
  ...['null', 'true', 'false', '""', '" "', '[]', '{}', '[[]]', '[null]', '[{}]', '[[null,null]]', '"x"', '"{}"'],
  ...['0', '-0', '-1', '1.5', '"0"', '"-0"', '"-1"', '"1e5"', '"+1"', '".5"', '"5."', '"0x10"', '"1,5"', '"١٢"'],
  ...['"NaN"', '"Infinity"', 'NaN', '1e400', '1E+999999999', '"1E-999999999"', '1e100', '1e-100', '9'.repeat(101)],
  ...['9007199254740993', '8640000000000001', '4294967296', '"0000-00-00T00:00:00Z"', '"2026-02-31T25:61:00Z"'],
  ...['"__proto__"', '"constructor"', '"toString"', '{"__proto__":{"polluted":1}}', '{"toString":1,"valueOf":1}'],
  ...['{"length":1e9}', '"\\u0000"', '"\\ud800"', `"${'long'.repeat(500)}"`, '['.repeat(70) + ']'.repeat(70)],
];
const ODD_KEYS = ['__proto__', 'constructor', 'toString', 'length', 'errors', 'error', 'type', 'data', 'id', ''];

const define = (object, key, value) =>
  Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });

const IN_TREE = {
  replace: (parent, key, { value }) => (parent[key] = new Literal(value)),
  remove: (parent, key) => (Array.isArray(parent) ? parent.splice(key, 1) : delete parent[key]),
  wrap: (parent, key) => (parent[key] = [parent[key]]),
  unwrap: (parent, key) => isBranch(parent[key]) && (parent[key] = Object.values(parent[key])[0]),
  repeat: (parent, key) => Array.isArray(parent) && parent.push(parent[key]),
  swap(parent, key, { other }) {
    const second = Object.keys(parent)[other % Object.keys(parent).length];
    [parent[key], parent[second]] = [parent[second], parent[key]];
  },
  add: (parent, _, { key, value }) => Array.isArray(parent) || define(parent, key, new Literal(value)),
};

const IN_BYTES = {
  cut: (bytes, at) => bytes.subarray(0, at),
  flip: (bytes, at, { other }) => bytes.fill(bytes[at] ^ (1 << (other % 8)), at, at + 1),
  drop: (bytes, at, { other }) => Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + (other % 4))]),
  insert: (bytes, at, { other }) =>
    Buffer.concat([bytes.subarray(0, at), Buffer.from('"\\{}[],:-.e09 \0'[other % 15]), bytes.subarray(at)]),
};

const anywhere = fc.noBias(fc.nat(1_000_000));
const mutation = fc.noBias(
  fc.record({
    entry: anywhere,
    kind: fc.constantFrom(...Array(6).fill('replace'), ...Object.keys(IN_TREE), ...Object.keys(IN_BYTES)),
    at: anywhere,
    other: anywhere,
    key: fc.constantFrom(...ODD_KEYS),
    value: fc.constantFrom(...ODD_VALUES),
  }),
);

function mutate(text, how) {
  const { kind, at } = how;
  if (IN_BYTES[kind]) return IN_BYTES[kind](Buffer.from(text), at % Buffer.byteLength(text), how).toString();
  return rewrite(text, (tree) => {
    // A hundred levels that are all alike would leave the other fields few turns.
    const all = places(tree, 2);
    IN_TREE[kind](...all[at % all.length], how);
  });
}

module.exports = { mutate, mutation };
