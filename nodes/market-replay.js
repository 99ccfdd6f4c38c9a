module.exports = require('../dist/node-red/nodes/replay').register;
