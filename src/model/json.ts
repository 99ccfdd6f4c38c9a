/** JSON that keeps every digit. On Node.js 20, a reviver is not shown a number's source text. */
import { InvalidData, show } from './errors';
import { LIMITS } from './limits';

const QUOTE = 34;
const BACKSLASH = 92;
const MINUS = 45;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** Every integer of this many characters is an exact double. */
const SAFE_LENGTH = 15;

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
  return text.length;
}

/**
 * Puts quotes around each number that has a fraction, an exponent or more than 15 characters, and enforces the
 * nesting limit. It is for frames that a protocol library goes on to parse; all else uses `parseJson`.
 */
export function quoteNumbers(text: string): string {
  let quoted = '';
  let copied = 0;
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === QUOTE) {
      index = endOfString(text, index);
    } else if (code === 91 || code === 123) {
      if (++depth > LIMITS.nesting) throw new InvalidData(`JSON is nested past the limit of ${LIMITS.nesting} levels`);
    } else if (code === 93 || code === 125) {
      depth--;
    } else if (code === MINUS || (code >= 48 && code <= 57)) {
      const start = index;
      let integer = true;
      for (index++; index < text.length; index++) {
        const next = text.charCodeAt(index);
        if (next >= 48 && next <= 57) continue;
        if (next !== 46 && next !== 101 && next !== 69 && next !== 43 && next !== MINUS) break;
        integer = false;
      }
      if (!integer || index - start > SAFE_LENGTH) {
        const number = text.slice(start, index);
        if (NUMBER.test(number)) {
          quoted += `${text.slice(copied, start)}"${number}"`;
          copied = index;
        }
      }
      index--;
    }
  }
  return copied === 0 ? text : quoted + text.slice(copied);
}

/** Parses JSON. Short integers come as numbers, and every other number as a string of its own digits. */
export function parseJson(text: string): unknown {
  const quoted = quoteNumbers(text);
  try {
    return JSON.parse(quoted);
  } catch {
    throw new InvalidData(`expected JSON, but got ${show(text)}`);
  }
}

/** A deep copy of plain JSON data. */
export function copyJson<T>(value: T): T {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copyJson) as T;
  // Spreading defines a key named __proto__ as an own property, which the assignment below then keeps as one.
  const copy = { ...value } as Record<string, unknown>;
  for (const key in copy) {
    if (typeof copy[key] === 'object') copy[key] = copyJson(copy[key]);
  }
  return copy as T;
}
