/** Checks, orders and respells decimal text without arithmetic, so that it can run on every level of every frame. */
import { InvalidData, show } from './errors';
import { LIMITS } from './limits';
import type { DecimalText } from './messages';

const SPELLING = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => Number(`1e${power}`));
const ZERO = 48;
const DOT = 46;

interface Parts {
  negative: boolean;
  digits: string;
  /** How many of the digits stand before the point. It may be negative, or more than there are. */
  point: number;
}

function split(text: string, what: string): Parts {
  const match = text.length <= 2 * LIMITS.decimalDigits ? SPELLING.exec(text) : null;
  const digits = match ? match[2] + (match[3] ?? '') : '';
  if (digits.length > LIMITS.decimalDigits || text.length > 2 * LIMITS.decimalDigits) {
    throw new InvalidData(`${what} ${show(text)} is longer than the limit of ${LIMITS.decimalDigits} digits`);
  }
  if (!match || digits === '') throw new InvalidData(`${what} must be a decimal number, not ${show(text)}`);
  const exponent = Number(match[4] ?? 0);
  if (Math.abs(exponent) > LIMITS.decimalExponent) {
    throw new InvalidData(`${what} ${show(text)} has an exponent past the limit of ±${LIMITS.decimalExponent}`);
  }
  return { negative: match[1] === '-', digits, point: match[2].length + exponent };
}

/**
 * The double nearest to a decimal in any spelling; throws when the text is none.
 * A smaller key means a smaller value, and only zero has the key 0. Equal keys need `compareDecimals`.
 */
export function decimalKey(text: string, what = 'a value'): number {
  const length = text.length;
  // Up to 15 digits and their power of ten are exact doubles, so one division rounds correctly.
  if (length <= 15) {
    let digits = 0;
    let dot = -1;
    let index = 0;
    for (; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code >= ZERO && code <= ZERO + 9) digits = digits * 10 + (code - ZERO);
      else if (code === DOT && dot < 0) dot = index;
      else break;
    }
    if (index === length && length > (dot < 0 ? 0 : 1)) {
      return dot < 0 ? digits : digits / POWERS_OF_TEN[length - dot - 1];
    }
  }
  split(text, what);
  return Number(text);
}

function isPlain(text: string): boolean {
  const length = text.length;
  if (length === 0 || length > LIMITS.decimalDigits) return false;
  let dotted = false;
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= ZERO + 9) continue;
    if (code !== DOT || dotted || index === 0 || index === length - 1) return false;
    dotted = true;
  }
  return true;
}

/** The same digits with no exponent: `1E+3` gives `1000`, and `2.50` stays. Throws when the text is no decimal. */
export function plainDecimal(text: string, what = 'a value'): DecimalText {
  if (isPlain(text)) return text;
  const { negative, digits, point } = split(text, what);
  const whole = point <= 0 ? '0' : digits.slice(0, point).padEnd(point, '0');
  const fraction = point < 0 ? '0'.repeat(-point) + digits : digits.slice(point);
  const plain = whole.replace(/^0+(?=\d)/, '') + (fraction === '' ? '' : `.${fraction}`);
  if (whole.length + fraction.length > LIMITS.decimalDigits) {
    throw new InvalidData(`${what} ${show(text)} is longer than the limit of ${LIMITS.decimalDigits} digits`);
  }
  return negative ? `-${plain}` : plain;
}

function significant(text: string): Parts {
  const { negative, digits, point } = split(text, 'a value');
  const first = Math.max(digits.search(/[1-9]/), 0);
  return { negative, digits: digits.slice(first).replace(/0+$/, ''), point: point - first };
}

/** Orders two decimals by exact value: negative, zero or positive. */
export function compareDecimals(a: DecimalText, b: DecimalText): number {
  if (a === b) return 0;
  const keyA = decimalKey(a);
  const keyB = decimalKey(b);
  if (keyA !== keyB) return keyA < keyB ? -1 : 1;
  if (keyA === 0) return 0;
  const x = significant(a);
  const y = significant(b);
  if (x.point === y.point && x.digits === y.digits) return 0;
  const smaller = x.point === y.point ? x.digits < y.digits : x.point < y.point;
  return smaller === x.negative ? 1 : -1;
}

export function isZero(text: DecimalText): boolean {
  return decimalKey(text) === 0;
}
