import type { NodeAPI } from 'node-red';
import { Judge } from '../../book/judge';
import { BookVerifier } from '../../book/verify-books';
import { UpdateVerifier } from '../../book/verify-updates';
import { CHECKSUM_VERIFY_SETTINGS } from '../../settings/checksum-verify';
import { bookHost, payloadOf } from '../book-host';
import { defineNode, type Message } from '../define';

const TYPES = ['book-update', 'book'];

export function register(RED: NodeAPI): void {
  defineNode(RED, 'market-checksum-verify', CHECKSUM_VERIFY_SETTINGS, (context) => {
    const host = bookHost(context, () => [...updates.tracks, ...books.tracks]);
    const judge = new Judge(host, context.settings.onMismatch);
    const updates: UpdateVerifier<Message> = new UpdateVerifier(host, judge);
    const books: BookVerifier<Message> = new BookVerifier(host, judge);
    host.changed();
    return {
      input(msg) {
        const payload = payloadOf(msg, TYPES);
        if (payload) (payload.type === 'book' ? books : updates).input(payload, msg);
      },
      close() {
        updates.close();
        books.close();
      },
    };
  });
}
