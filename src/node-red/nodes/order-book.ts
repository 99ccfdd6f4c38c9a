import type { NodeAPI } from 'node-red';
import { Keeper } from '../../book/keeper';
import { ORDER_BOOK_SETTINGS } from '../../settings/order-book';
import { bookHost, payloadOf } from '../book-host';
import { defineNode, type Message } from '../define';
import { offerBooks } from '../widgets/held-books';

const TYPES = ['book-update'];

export function register(RED: NodeAPI): void {
  defineNode(RED, 'market-order-book', ORDER_BOOK_SETTINGS, (context) => {
    const host = bookHost(context, () => [...keeper.tracks]);
    const keeper: Keeper<Message> = new Keeper(host, context.settings);
    const withdraw = offerBooks((venue, symbol) => keeper.lastSent(venue, symbol));
    host.changed();
    return {
      input(msg) {
        const payload = payloadOf(msg, TYPES);
        if (payload) keeper.input(payload, msg);
      },
      close() {
        withdraw();
        keeper.close();
      },
    };
  });
}
