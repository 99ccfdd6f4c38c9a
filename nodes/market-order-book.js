module.exports = require('../dist/node-red/nodes/order-book').register;
