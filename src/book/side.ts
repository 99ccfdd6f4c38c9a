/**
 * One side of a book, as a list of short sorted chunks, so that a change moves few entries however deep the book is.
 * The best level comes last, since most changes are near it.
 */
import { SHORT_DECIMAL, compareDecimals } from '../model/decimal';
import type { DecimalText, Level } from '../model/messages';
import { NO_COUNT, type Batch } from './batch';

const LARGEST_CHUNK = 64;
/** A snapshot leaves room in its chunks, so that the first insertions split none. */
const FILLED_CHUNK = 48;

interface Row {
  price: DecimalText;
  size: DecimalText;
  count: number;
}

interface Chunk {
  /** Rising. A rank is the price as a double, negated for asks, so that a better price never has a lower rank. */
  ranks: number[];
  rows: Row[];
}

export class BookSide {
  length = 0;
  /** No chunk is empty. */
  private chunks: Chunk[] = [];

  /** The direction is 1 where a higher price is better, and -1 where a lower one is. */
  constructor(private readonly direction: 1 | -1) {}

  clear(): void {
    this.chunks = [];
    this.length = 0;
  }

  replace(batch: Batch): void {
    this.clear();
    if (!this.isInOrder(batch)) return this.change(batch);
    const { keys, prices, sizes, counts } = batch;
    for (let end = batch.length, length; end > 0; end -= length) {
      // The odd levels go in the worst chunk, so that the best one, which is searched first, is full.
      length = end % FILLED_CHUNK || FILLED_CHUNK;
      const ranks = new Array<number>(length);
      const rows = new Array<Row>(length);
      for (let to = 0, from = end - 1; to < length; to++, from--) {
        ranks[to] = keys[from] * this.direction;
        rows[to] = { price: prices[from], size: sizes[from], count: counts[from] };
      }
      this.chunks.push({ ranks, rows });
    }
    this.length = batch.length;
  }

  change(batch: Batch): void {
    const { keys, prices, sizes, counts } = batch;
    for (let index = 0; index < batch.length; index++) {
      this.set(keys[index] * this.direction, prices[index], sizes[index], counts[index]);
    }
  }

  /** How many levels of a batch are not held yet. */
  countNew({ length, keys, prices, sizes }: Batch): number {
    if (this.length === 0) return length;
    let added = 0;
    for (let index = 0; index < length; index++) {
      const rank = keys[index] * this.direction;
      const chunk = this.chunks[this.findChunk(rank, prices[index])];
      if (sizes[index] !== '' && this.findRow(chunk, rank, prices[index]) < 0) added++;
    }
    return added;
  }

  /** Drops all but the best `depth` levels. */
  cut(depth: number): void {
    if (this.length <= depth) return;
    let whole = 0;
    for (; this.length - this.chunks[whole].rows.length >= depth; whole++) {
      this.length -= this.chunks[whole].rows.length;
    }
    this.chunks.splice(0, whole);
    this.chunks[0].ranks.splice(0, this.length - depth);
    this.chunks[0].rows.splice(0, this.length - depth);
    this.length = depth;
  }

  /** Copies of the best levels, best first. A depth of 0 gives all. */
  top(depth: number): Level[] {
    const length = depth > 0 && depth < this.length ? depth : this.length;
    const levels = new Array<Level>(length);
    for (let at = this.chunks.length - 1, to = 0; to < length; at--) {
      const { rows } = this.chunks[at];
      for (let from = rows.length - 1; from >= 0 && to < length; from--) levels[to++] = levelOf(rows[from]);
    }
    return levels;
  }

  *[Symbol.iterator](): Generator<Level, void> {
    for (let at = this.chunks.length - 1; at >= 0; at--) {
      const { rows } = this.chunks[at];
      for (let from = rows.length - 1; from >= 0; from--) yield levelOf(rows[from]);
    }
  }

  /** Whether a batch runs from best to worst, with no price twice and nothing to remove. */
  private isInOrder({ length, keys, sizes }: Batch): boolean {
    let last = Infinity;
    for (let index = 0; index < length; index++) {
      const rank = keys[index] * this.direction;
      if (rank >= last || sizes[index] === '') return false;
      last = rank;
    }
    return true;
  }

  /** Orders two prices of equal rank: positive when the first is better. */
  private breakTie(a: DecimalText, b: DecimalText): number {
    return a.length <= SHORT_DECIMAL && b.length <= SHORT_DECIMAL ? 0 : compareDecimals(a, b) * this.direction;
  }

  /** The last chunk that starts at or below a price, or else the first. */
  private findChunk(rank: number, price: DecimalText): number {
    let low = 0;
    let high = this.chunks.length - 1;
    // The best chunk is tried first.
    for (let middle = high; low < high; middle = (low + high + 1) >> 1) {
      const { ranks, rows } = this.chunks[middle];
      if (rank > ranks[0] || (rank === ranks[0] && this.breakTie(price, rows[0].price) >= 0)) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The index of a price, or the complement (`~`) of the index that it would take. */
  private findRow({ ranks, rows }: Chunk, rank: number, price: DecimalText): number {
    let index = ranks.length - 1;
    while (index >= 0 && ranks[index] > rank) index--;
    for (; index >= 0 && ranks[index] === rank; index--) {
      const order = this.breakTie(price, rows[index].price);
      if (order === 0) return index;
      if (order > 0) break;
    }
    return ~(index + 1);
  }

  private set(rank: number, price: DecimalText, size: DecimalText, count: number): void {
    if (this.length === 0) {
      if (size === '') return;
      this.chunks.push({ ranks: [rank], rows: [{ price, size, count }] });
      this.length = 1;
      return;
    }
    const at = this.findChunk(rank, price);
    const chunk = this.chunks[at];
    const index = this.findRow(chunk, rank, price);
    if (size === '') {
      if (index >= 0) this.remove(at, index);
    } else if (index < 0) {
      this.insert(at, ~index, rank, { price, size, count });
    } else {
      // A venue hashes the spelling that it sent last.
      const row = chunk.rows[index];
      row.price = price;
      row.size = size;
      row.count = count;
    }
  }

  private insert(at: number, index: number, rank: number, row: Row): void {
    const { ranks, rows } = this.chunks[at];
    ranks.push(rank);
    rows.push(row);
    for (let to = rows.length - 1; to > index; to--) {
      ranks[to] = ranks[to - 1];
      rows[to] = rows[to - 1];
    }
    ranks[index] = rank;
    rows[index] = row;
    this.length++;
    if (rows.length <= LARGEST_CHUNK) return;
    this.chunks.splice(at + 1, 0, { ranks: ranks.splice(LARGEST_CHUNK / 2), rows: rows.splice(LARGEST_CHUNK / 2) });
  }

  private remove(at: number, index: number): void {
    const { ranks, rows } = this.chunks[at];
    for (let to = index; to < rows.length - 1; to++) {
      ranks[to] = ranks[to + 1];
      rows[to] = rows[to + 1];
    }
    ranks.pop();
    rows.pop();
    this.length--;
    if (rows.length === 0) this.chunks.splice(at, 1);
  }
}

function levelOf({ price, size, count }: Row): Level {
  return count === NO_COUNT ? [price, size] : [price, size, count];
}
