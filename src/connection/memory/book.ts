import { OrderBook, type OrderBookUpdate } from '../../book/order-book';
import { Gap } from '../../model/errors';
import type { BookEvent } from '../../model/events';
import { NO_COUNT, levelOf } from '../../model/level';
import { LIMITS } from '../../model/limits';
import type { Checksum, Level } from '../../model/messages';
import type { Memory, Publish, Update } from './memory';

const copyLevels = (levels: Level[]): Level[] =>
  levels.map((level) => levelOf(level[0], level[1], level.length > 2 ? (level[2] as number) : NO_COUNT));

/** For an event whose amounts are known to be valid. */
function cannotFail({ action, auction, bids, asks }: BookEvent): boolean {
  return action === 'snapshot' && auction === null && Math.max(bids.length, asks.length) <= LIMITS.levelsPerSide;
}

/** The config node's own copy of a book. Applying an update to it is also what checks that update. */
export class BookMemory implements Memory<BookEvent> {
  private readonly book = new OrderBook();
  private whole = false;
  private time: number | null = null;
  /** The last checksum, in two fields, so that no object is held on to for each update. */
  private scheme: Checksum['scheme'] | null = null;
  private crc = NaN;
  /** A snapshot that is not in the book yet, and that the next may well replace unread. */
  private waiting: OrderBookUpdate | undefined;

  constructor(private readonly checksOwnBooks: boolean) {}

  absorb(event: BookEvent, publish: Publish): void {
    if (event.action === 'change' && !this.whole) throw new Gap('a change came before any snapshot');
    if (this.checksOwnBooks && cannotFail(event)) {
      this.waiting = { action: 'snapshot', bids: copyLevels(event.bids), asks: copyLevels(event.asks) };
    } else {
      this.settled().apply(event);
    }
    this.note(event, publish);
  }

  seed(events: BookEvent[], publish: Publish): void {
    if (this.whole) return;
    for (const event of events) {
      this.book.apply(event);
      this.note(event, publish);
    }
  }

  current(): Update[] {
    if (!this.whole) return [];
    const { time, scheme, crc } = this;
    const book = this.settled();
    const checksum = scheme === null ? null : { scheme, value: crc };
    return [
      { type: 'book-update', action: 'snapshot', time, ...book.top(0), auction: book.auction(), checksum, extra: null },
    ];
  }

  private note(event: BookEvent, publish: Publish): void {
    this.whole = true;
    this.time = event.time;
    this.scheme = event.checksum?.scheme ?? null;
    this.crc = event.checksum?.value ?? NaN;
    publish(event);
  }

  private settled(): OrderBook {
    if (!this.waiting) return this.book;
    this.book.apply(this.waiting);
    this.waiting = undefined;
    return this.book;
  }
}
