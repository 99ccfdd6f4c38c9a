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
  /** The last checksum, in two fields, so that no object is held on to for each update. */
  private scheme: Checksum['scheme'] | null = null;
  private crc = NaN;

  absorb(event: BookEvent, publish: Publish): void {
    if (event.action === 'change' && !this.whole) throw new Gap('a change came before any snapshot');
    this.book.apply(event);
    this.whole = true;
    this.time = event.time;
    this.scheme = event.checksum?.scheme ?? null;
    this.crc = event.checksum?.value ?? NaN;
    publish(event);
  }

  seed(events: BookEvent[], publish: Publish): void {
    if (!this.whole) for (const event of events) this.absorb(event, publish);
  }

  current(): Update[] {
    if (!this.whole) return [];
    const { book, time, scheme, crc } = this;
    const checksum = scheme === null ? null : { scheme, value: crc };
    return [
      { type: 'book-update', action: 'snapshot', time, ...book.top(0), auction: book.auction(), checksum, extra: null },
    ];
  }
}
