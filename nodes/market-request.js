module.exports = require('../dist/node-red/nodes/request').register;
