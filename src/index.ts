/** What programs get from the package, with or without Node-RED. */
export { OrderBook, type OrderBookUpdate } from './book/order-book';
export { InvalidData } from './model/errors';
export type * from './model/messages';
