import type { DecimalText, Level } from './messages';
import { listOf } from './young';

export const NO_COUNT = -1;

export function levelOf(price: DecimalText, size: DecimalText, count: number): Level {
  return count === NO_COUNT ? listOf(price, size) : listOf(price, size, count);
}
