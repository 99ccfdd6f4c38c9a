/** Derived values. Sums, differences and products are exact; quotients have 34 significant digits. */
import Decimal from 'decimal.js';
import type { DecimalText } from './messages';

/** Holds any product of two values within the limits, and any realistic sum of such products, without rounding. */
export const Exact = Decimal.clone({ precision: 1000 });
const Rounded = Decimal.clone({ precision: 34, rounding: Decimal.ROUND_HALF_EVEN });

export function add(a: DecimalText, b: DecimalText): DecimalText {
  return new Exact(a).plus(b).toFixed();
}

export function subtract(a: DecimalText, b: DecimalText): DecimalText {
  return new Exact(a).minus(b).toFixed();
}

export function multiply(a: DecimalText, b: DecimalText): DecimalText {
  return new Exact(a).times(b).toFixed();
}

/** Null when the divisor is zero. */
export function divide(a: DecimalText, b: DecimalText): DecimalText | null {
  const quotient = new Rounded(a).dividedBy(b);
  return quotient.isFinite() ? quotient.toFixed() : null;
}
