import type { OrderBook } from '../order-book';
import { spell, type HeldAmount } from '../packed';
import { Crc } from './crc';

/** Takes the hashed text piece by piece, so that the whole is built only for a report. */
export interface Sink {
  write(piece: HeldAmount): void;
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

/** The CRC-32, signed. */
export function crcOf(reading: Reading, book: OrderBook): number {
  const crc = new Crc();
  reading(book, crc);
  return crc.value;
}

export function textOf(reading: Reading, book: OrderBook): string {
  const pieces: string[] = [];
  reading(book, { write: (piece) => pieces.push(spell(piece)) });
  return pieces.join('');
}
