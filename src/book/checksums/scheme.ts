import { bstr } from 'crc-32';
import type { OrderBook } from '../order-book';

/** Takes the hashed text piece by piece, so that the whole is built only for a report. */
export interface Sink {
  write(piece: string): void;
}

/** One way to spell a book out. */
export type Reading = (book: OrderBook, sink: Sink) => void;

export interface Scheme {
  /** How many levels a side must be known to check it. */
  depth: number;
  signed: boolean;
  /** More than one where a venue's rule is open to doubt. The likeliest comes first. */
  readings: readonly Reading[];
  /** Where `depth` is all that the venue publishes: the readings that leave out no level. */
  uncut?: readonly Reading[];
}

class Crc implements Sink {
  value = 0;

  write(piece: string): void {
    this.value = bstr(piece, this.value);
  }
}

/** The CRC-32, signed. */
export function crcOf(reading: Reading, book: OrderBook): number {
  const crc = new Crc();
  reading(book, crc);
  return crc.value;
}

export function textOf(reading: Reading, book: OrderBook): string {
  const pieces: string[] = [];
  reading(book, { write: (piece) => pieces.push(piece) });
  return pieces.join('');
}
