/** Derived values. Sums, differences and products are exact; quotients have 34 significant digits. */
import Decimal from 'decimal.js';
import { POWERS_OF_TEN, SHORT_DECIMAL, decimalKey } from './decimal';
import type { DecimalText } from './messages';

/** Holds any product of two values within the limits, and any realistic sum of such products, without rounding. */
export const Exact = Decimal.clone({ precision: 1000 });
const Rounded = Decimal.clone({ precision: 34, rounding: Decimal.ROUND_HALF_EVEN });

/** Below this, a double times a power of ten rounds to the right whole number, and sums of two are exact. */
const MOST_UNITS = 1e15;

/** The places after the point of a short decimal with no sign or exponent, and otherwise -1. */
function placesOf(text: DecimalText): number {
  if (text.length > SHORT_DECIMAL) return -1;
  let places = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 46) places = text.length - index - 1;
    else if (code < 48 || code > 57) return -1;
  }
  return places;
}

function unitsOf(text: DecimalText, places: number): number {
  return Math.round(decimalKey(text) * POWERS_OF_TEN[places]);
}

function spell(units: number, places: number): DecimalText {
  let rest = Math.abs(units);
  for (; places > 0 && rest % 10 === 0; places--) rest /= 10;
  const digits = String(rest).padStart(places + 1, '0');
  const plain = places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`;
  return units < 0 ? `-${plain}` : plain;
}

/** Most amounts are short enough to be added as whole numbers, which is several times faster than decimal.js. */
function shortSum(a: DecimalText, b: DecimalText, sign: 1 | -1): DecimalText | undefined {
  const placesA = placesOf(a);
  const placesB = placesOf(b);
  if (placesA < 0 || placesB < 0) return undefined;
  const places = Math.max(placesA, placesB);
  const x = unitsOf(a, places);
  const y = unitsOf(b, places);
  return x < MOST_UNITS && y < MOST_UNITS ? spell(x + sign * y, places) : undefined;
}

export function add(a: DecimalText, b: DecimalText): DecimalText {
  return shortSum(a, b, 1) ?? new Exact(a).plus(b).toFixed();
}

export function subtract(a: DecimalText, b: DecimalText): DecimalText {
  return shortSum(a, b, -1) ?? new Exact(a).minus(b).toFixed();
}

export function multiply(a: DecimalText, b: DecimalText): DecimalText {
  const placesA = placesOf(a);
  const placesB = placesOf(b);
  if (placesA >= 0 && placesB >= 0) {
    const units = unitsOf(a, placesA) * unitsOf(b, placesB);
    if (units < MOST_UNITS) return spell(units, placesA + placesB);
  }
  return new Exact(a).times(b).toFixed();
}

/** Null when the divisor is zero. */
export function divide(a: DecimalText, b: DecimalText): DecimalText | null {
  const quotient = new Rounded(a).dividedBy(b);
  return quotient.isFinite() ? quotient.toFixed() : null;
}
