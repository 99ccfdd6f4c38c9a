module.exports = require('../dist/node-red/nodes/alert').register;
