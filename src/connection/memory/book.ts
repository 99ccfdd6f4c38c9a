import { OrderBook } from '../../book/order-book';
import { Gap } from '../../model/errors';
import type { BookEvent } from '../../model/events';
import type { Checksum } from '../../model/messages';
import type { Memory, Publish, Update } from './memory';

/** The config node's own copy of a book. Applying an update to it is also what checks that update. */
export class BookMemory implements Memory<BookEvent> {
  private readonly book = new OrderBook();
  private whole = false;
  private time: number | null = null;
  private checksum: Checksum | null = null;

  absorb(event: BookEvent, publish: Publish): void {
    if (event.action === 'change' && !this.whole) throw new Gap('a change came before any snapshot');
    this.book.apply(event);
    this.whole = true;
    this.time = event.time;
    this.checksum = event.checksum && { scheme: event.checksum.scheme, value: event.checksum.value };
    publish(event);
  }

  seed(events: BookEvent[], publish: Publish): void {
    if (!this.whole) for (const event of events) this.absorb(event, publish);
  }

  current(): Update[] {
    if (!this.whole) return [];
    const { book, time } = this;
    const checksum = this.checksum && { ...this.checksum };
    return [
      { type: 'book-update', action: 'snapshot', time, ...book.top(0), auction: book.auction(), checksum, extra: null },
    ];
  }
}
