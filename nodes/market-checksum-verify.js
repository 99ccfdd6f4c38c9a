module.exports = require('../dist/node-red/nodes/checksum-verify').register;
