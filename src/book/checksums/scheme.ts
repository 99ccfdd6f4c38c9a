import { bstr } from 'crc-32';
import type { Auction, Sides } from '../../model/messages';

/** What a checksum is taken over. An `OrderBook` is one. */
export interface Hashable {
  /** At least the best `depth` levels of each side, as far as there are any. 0 asks for all. */
  top(depth: number): Sides;
  auction(): Auction | null;
}

/** Takes the hashed text piece by piece, so that the whole is built only for a report. */
export interface Sink {
  write(piece: string): void;
}

/** One way to spell a book out. */
export type Reading = (book: Hashable, sink: Sink) => void;

export interface Scheme {
  /** How many levels a side must be known to check it. */
  depth: number;
  signed: boolean;
  /** More than one where a venue's rule is open to doubt. The likeliest comes first. */
  readings: readonly Reading[];
}

class Crc implements Sink {
  value = 0;

  write(piece: string): void {
    this.value = bstr(piece, this.value);
  }
}

/** The CRC-32, signed. */
export function crcOf(reading: Reading, book: Hashable): number {
  const crc = new Crc();
  reading(book, crc);
  return crc.value;
}

export function textOf(reading: Reading, book: Hashable): string {
  const pieces: string[] = [];
  reading(book, { write: (piece) => pieces.push(piece) });
  return pieces.join('');
}
