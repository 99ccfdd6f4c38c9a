module.exports = require('../dist/node-red/nodes/candles').register;
