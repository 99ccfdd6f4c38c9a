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
const CELLS = 3;

interface Chunk {
  /** Rising. A rank is the price as a double, negated for asks, so that a better price never has a lower rank. */
  ranks: number[];
  /** Price, size and order count of each level in turn. With many books, an object a level is a cache miss a level. */
  cells: (DecimalText | number)[];
}

function priceAt({ cells }: Chunk, index: number): DecimalText {
  return cells[index * CELLS] as DecimalText;
}

function levelAt({ cells }: Chunk, index: number): Level {
  const price = cells[index * CELLS] as DecimalText;
  const size = cells[index * CELLS + 1] as DecimalText;
  const count = cells[index * CELLS + 2] as number;
  return count === NO_COUNT ? [price, size] : [price, size, count];
}

function write({ cells }: Chunk, index: number, { prices, sizes, counts }: Batch, from: number): void {
  cells[index * CELLS] = prices[from];
  cells[index * CELLS + 1] = sizes[from];
  cells[index * CELLS + 2] = counts[from];
}

/** Takes `count` levels out of a chunk, as a new one. */
function take({ ranks, cells }: Chunk, start: number, count: number): Chunk {
  return { ranks: ranks.splice(start, count), cells: cells.splice(start * CELLS, count * CELLS) };
}

export class BookSide {
  length = 0;
  /** No chunk is empty. */
  private chunks: Chunk[] = [];
  /** The last of them, where most updates and most readers need look no further. */
  private best: Chunk | undefined;

  /** The direction is 1 where a higher price is better, and -1 where a lower one is. */
  constructor(private readonly direction: 1 | -1) {}

  clear(): void {
    this.chunks = [];
    this.best = undefined;
    this.length = 0;
  }

  replace(batch: Batch): void {
    this.clear();
    if (!this.isInOrder(batch)) return this.change(batch);
    for (let end = batch.length, length; end > 0; end -= length) {
      // The odd levels go in the worst chunk, so that the best one, which is searched first, is full.
      length = end % FILLED_CHUNK || FILLED_CHUNK;
      const chunk: Chunk = { ranks: new Array<number>(length), cells: new Array<DecimalText>(length * CELLS) };
      for (let to = 0, from = end - 1; to < length; to++, from--) {
        chunk.ranks[to] = batch.keys[from] * this.direction;
        write(chunk, to, batch, from);
      }
      this.chunks.push((this.best = chunk));
    }
    this.length = batch.length;
  }

  change(batch: Batch): void {
    for (let from = 0; from < batch.length; from++) this.set(batch, from);
  }

  /** How many levels of a batch are not held yet. */
  countNew({ length, keys, prices, sizes }: Batch): number {
    if (!this.best) return length;
    let added = 0;
    for (let index = 0; index < length; index++) {
      const rank = keys[index] * this.direction;
      const chunk = this.findChunk(this.best, rank, prices[index]);
      if (sizes[index] !== '' && this.findLevel(chunk, rank, prices[index]) < 0) added++;
    }
    return added;
  }

  /** Drops all but the best `depth` levels, which is at least one. */
  cut(depth: number): void {
    if (this.length <= depth) return;
    let whole = 0;
    for (; this.length - this.chunks[whole].ranks.length >= depth; whole++) {
      this.length -= this.chunks[whole].ranks.length;
    }
    this.chunks.splice(0, whole);
    take(this.chunks[0], 0, this.length - depth);
    this.length = depth;
  }

  /** Copies of the best levels, best first. A depth of 0 gives all. */
  top(depth: number): Level[] {
    const length = depth > 0 && depth < this.length ? depth : this.length;
    const levels = new Array<Level>(length);
    for (let back = 1, to = 0; to < length; back++) {
      const chunk = back === 1 ? (this.best as Chunk) : this.chunks[this.chunks.length - back];
      for (let from = chunk.ranks.length - 1; from >= 0 && to < length; from--) levels[to++] = levelAt(chunk, from);
    }
    return levels;
  }

  *[Symbol.iterator](): Generator<Level, void> {
    for (let at = this.chunks.length - 1; at >= 0; at--) {
      const chunk = this.chunks[at];
      for (let from = chunk.ranks.length - 1; from >= 0; from--) yield levelAt(chunk, from);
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

  private startsBy(chunk: Chunk, rank: number, price: DecimalText): boolean {
    return rank > chunk.ranks[0] || (rank === chunk.ranks[0] && this.breakTie(price, priceAt(chunk, 0)) >= 0);
  }

  /** The last chunk that starts at or below a price, or else the first. */
  private findChunk(best: Chunk, rank: number, price: DecimalText): Chunk {
    if (this.startsBy(best, rank, price)) return best;
    let low = 0;
    for (let high = this.chunks.length - 2; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.startsBy(this.chunks[middle], rank, price)) low = middle;
      else high = middle - 1;
    }
    return this.chunks[low];
  }

  /** The index of a price, or the complement (`~`) of the index that it would take. */
  private findLevel(chunk: Chunk, rank: number, price: DecimalText): number {
    const { ranks } = chunk;
    let index = ranks.length - 1;
    while (index >= 0 && ranks[index] > rank) index--;
    for (; index >= 0 && ranks[index] === rank; index--) {
      const order = this.breakTie(price, priceAt(chunk, index));
      if (order === 0) return index;
      if (order > 0) break;
    }
    return ~(index + 1);
  }

  private set(batch: Batch, from: number): void {
    const rank = batch.keys[from] * this.direction;
    const price = batch.prices[from];
    const removes = batch.sizes[from] === '';
    if (!this.best) return removes ? undefined : this.insert(this.firstChunk(), 0, batch, from);
    const chunk = this.findChunk(this.best, rank, price);
    const index = this.findLevel(chunk, rank, price);
    if (removes) {
      if (index >= 0) this.remove(chunk, index);
    } else if (index < 0) {
      this.insert(chunk, ~index, batch, from);
    } else {
      // The price too, since a venue hashes the spelling that it sent last.
      write(chunk, index, batch, from);
    }
  }

  private firstChunk(): Chunk {
    this.best = { ranks: [], cells: [] };
    this.chunks = [this.best];
    return this.best;
  }

  private insert(chunk: Chunk, index: number, batch: Batch, from: number): void {
    const { ranks, cells } = chunk;
    const rank = batch.keys[from] * this.direction;
    ranks.push(rank);
    cells.push('', '', NO_COUNT);
    for (let to = ranks.length - 1; to > index; to--) ranks[to] = ranks[to - 1];
    for (let to = cells.length - 1; to >= (index + 1) * CELLS; to--) cells[to] = cells[to - CELLS];
    ranks[index] = rank;
    write(chunk, index, batch, from);
    this.length++;
    if (ranks.length > LARGEST_CHUNK) {
      this.chunks.splice(this.chunks.lastIndexOf(chunk), 0, take(chunk, 0, LARGEST_CHUNK / 2));
    }
  }

  private remove(chunk: Chunk, index: number): void {
    const { ranks, cells } = chunk;
    for (let to = index; to < ranks.length - 1; to++) ranks[to] = ranks[to + 1];
    for (let to = index * CELLS; to < cells.length - CELLS; to++) cells[to] = cells[to + CELLS];
    ranks.pop();
    for (let cell = 0; cell < CELLS; cell++) cells.pop();
    this.length--;
    if (ranks.length > 0) return;
    this.chunks.splice(this.chunks.lastIndexOf(chunk), 1);
    this.best = this.chunks.at(-1);
  }
}
