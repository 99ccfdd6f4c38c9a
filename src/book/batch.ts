import { decimalKey, decimalSign } from '../model/decimal';
import { InvalidData, messageOf, show } from '../model/errors';
import { LIMITS } from '../model/limits';
import type { DecimalText } from '../model/messages';
import { list } from '../model/read';

export const NO_COUNT = -1;
/** The lists are given up after a batch longer than this, so that one deep snapshot is not held for ever. */
const LONGEST_KEPT = 4096;

/** An amount's text. A number from a user's own feed is taken as JavaScript spells it. */
export function amountText(value: unknown, what: string): DecimalText {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return String(value);
  throw new InvalidData(`${what} must be a decimal number, not ${show(value)}`);
}

/** A size's text, or the empty string for zero in any spelling. */
export function sizeText(value: unknown): DecimalText {
  const size = amountText(value, 'the size');
  const sign = decimalSign(size, 'the size');
  if (sign < 0) throw new InvalidData(`the size must be 0 or more, not ${show(size)}`);
  return sign === 0 ? '' : size;
}

function orderCount(value: unknown): number {
  // Other exchanges put a time or a flag here, as text.
  if (typeof value !== 'number') return NO_COUNT;
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new InvalidData(`the order count must be a whole number, not ${show(value)}`);
}

export function tooManyLevels(side: string): InvalidData {
  return new InvalidData(`${side} would pass the limit of ${LIMITS.levelsPerSide} levels a side`);
}

/** One side of an update, checked in full before the book is touched. Its lists are reused from update to update. */
export class Batch {
  length = 0;
  keys: number[] = [];
  prices: DecimalText[] = [];
  /** The empty string removes the level. */
  sizes: DecimalText[] = [];
  counts: number[] = [];

  constructor(readonly side: 'bids' | 'asks') {}

  read(given: unknown): void {
    const levels = list(given, this.side);
    if (levels.length > LIMITS.levelsPerSide) throw tooManyLevels(this.side);
    if (this.keys.length > LONGEST_KEPT) [this.keys, this.prices, this.sizes, this.counts] = [[], [], [], []];
    const { keys, prices, sizes, counts } = this;
    let index = 0;
    try {
      for (; index < levels.length; index++) {
        const level = levels[index];
        if (!Array.isArray(level)) throw new InvalidData(`a level must be [price, size], not ${show(level)}`);
        const price = amountText(level[0], 'the price');
        keys[index] = decimalKey(price, 'the price');
        prices[index] = price;
        sizes[index] = sizeText(level[1]);
        counts[index] = level.length > 2 ? orderCount(level[2]) : NO_COUNT;
      }
    } catch (error) {
      throw new InvalidData(`in ${this.side}[${index}], ${messageOf(error)}`);
    }
    this.length = index;
  }
}
