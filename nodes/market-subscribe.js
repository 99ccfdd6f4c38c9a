module.exports = require('../dist/node-red/nodes/subscribe').register;
