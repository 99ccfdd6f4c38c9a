module.exports = require('../dist/node-red/nodes/record').register;
