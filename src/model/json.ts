/** JSON that keeps every digit. On Node.js 20, a reviver is not shown a number's source text. */
import { InvalidData, show } from './errors';
import { LIMITS } from './limits';

const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const DOT = 46;
const ZERO = 48;
const NINE = 57;
const COLON = 58;
const UPPER_E = 69;
const OPEN_LIST = 91;
const BACKSLASH = 92;
const CLOSE_LIST = 93;
const LOWER_E = 101;
const LOWER_F = 102;
const LOWER_N = 110;
const LOWER_T = 116;
const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;

/** Every integer of this many characters is an exact double. */
const SAFE_LENGTH = 15;
/** `JSON.parse` reads a longer string faster, and any string with an escape. */
const LONGEST_SCANNED = 48;
/** Keys seen lately, by hash. V8 stores under a string that it has met as a key much faster than under a new one. */
const knownKeys = new Array<string>(2048).fill('');
/** For each slot, that of the key which followed it last time. A venue's frames repeat their order of keys. */
const nextSlots = new Uint16Array(knownKeys.length);
const LONGEST_KNOWN_KEY = 64;

function tooDeep(): InvalidData {
  return new InvalidData(`JSON is nested past the limit of ${LIMITS.nesting} levels`);
}

function tooWide(): InvalidData {
  return new InvalidData(`JSON holds more than the limit of ${LIMITS.containers} lists and objects`);
}

/**
 * V8 makes a slice of 13 characters or more a view of its source, and a price in a book would then keep its whole
 * frame alive. Slicing a joined string copies it first.
 */
function copyOf(text: string, start: number, end: number): string {
  const slice = text.slice(start, end);
  return end - start < 13 ? slice : ` ${slice}`.slice(1);
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end >= 0; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
  return text.length;
}

/** Reads in one pass. On a frame of bare decimals, quoting them for `JSON.parse` costs about twice as much. */
class Parser {
  private at = 0;
  private containers = 0;
  /** Of the last key. */
  private slot = 0;

  constructor(private readonly text: string) {}

  document(): unknown {
    const value = this.value(0);
    if (this.at < this.text.length) this.peek();
    if (this.at < this.text.length) throw new SyntaxError();
    return value;
  }

  /** Moves past white space, and gives the character that follows. */
  private peek(): number {
    let code = this.text.charCodeAt(this.at);
    while (code <= SPACE && (code === SPACE || code === 10 || code === 13 || code === 9)) {
      code = ++this.at < this.text.length ? this.text.charCodeAt(this.at) : 0;
    }
    return code;
  }

  private value(depth: number): unknown {
    const code = this.peek();
    if (code === QUOTE) return this.string();
    if (code <= NINE) return this.number(code);
    if (code === OPEN_OBJECT) return this.object(depth + 1);
    if (code === OPEN_LIST) return this.list(depth + 1);
    if (code === LOWER_T) return this.word('true', true);
    if (code === LOWER_F) return this.word('false', false);
    if (code === LOWER_N) return this.word('null', null);
    throw new SyntaxError();
  }

  private word<T>(word: string, value: T): T {
    if (!this.text.startsWith(word, this.at)) throw new SyntaxError();
    this.at += word.length;
    return value;
  }

  /** Moves past an opening bracket, and says whether anything stands before the closing one. */
  private opens(depth: number, close: number): boolean {
    if (depth > LIMITS.nesting) throw tooDeep();
    if (++this.containers > LIMITS.containers) throw tooWide();
    this.at++;
    if (this.peek() !== close) return true;
    this.at++;
    return false;
  }

  /** Moves past a comma or the closing bracket. */
  private continues(close: number): boolean {
    const code = this.peek();
    if (code !== COMMA && code !== close) throw new SyntaxError();
    this.at++;
    return code === COMMA;
  }

  private list(depth: number): unknown[] {
    if (!this.opens(depth, CLOSE_LIST)) return [];
    // Most lists are a price and a size, and a first push would reserve room for 17.
    const first = this.value(depth);
    if (!this.continues(CLOSE_LIST)) return [first];
    const list = [first, this.value(depth)];
    while (this.continues(CLOSE_LIST)) list.push(this.value(depth));
    return list;
  }

  private object(depth: number): Record<string, unknown> {
    const object: Record<string, unknown> = {};
    if (!this.opens(depth, CLOSE_OBJECT)) return object;
    do {
      const key = this.key();
      if (this.peek() !== COLON) throw new SyntaxError();
      this.at++;
      const value = this.value(depth);
      if (key.length !== 9 || key !== '__proto__') object[key] = value;
      else Object.defineProperty(object, key, { value, enumerable: true, writable: true, configurable: true });
    } while (this.continues(CLOSE_OBJECT));
    return object;
  }

  private key(): string {
    if (this.peek() !== QUOTE) throw new SyntaxError();
    const guess = nextSlots[this.slot];
    return this.passesKey(guess) ? knownKeys[guess] : this.unexpectedKey();
  }

  /** Moves past the key if it is the one known at this slot. */
  private passesKey(slot: number): boolean {
    const { text } = this;
    const known = knownKeys[slot];
    const start = this.at + 1;
    if (start + known.length >= text.length || text.charCodeAt(start + known.length) !== QUOTE) return false;
    for (let index = 0; index < known.length; index++) {
      if (known.charCodeAt(index) !== text.charCodeAt(start + index)) return false;
    }
    this.at = start + known.length + 1;
    this.slot = slot;
    return true;
  }

  private unexpectedKey(): string {
    const { text } = this;
    const start = this.at + 1;
    let hash = 0;
    for (let end = start, code; (code = text.charCodeAt(end)) !== QUOTE; end++) {
      if (code === BACKSLASH || end - start >= LONGEST_KNOWN_KEY) return this.string();
      hash = (Math.imul(hash, 31) + code) | 0;
    }
    const slot = (nextSlots[this.slot] = hash & (knownKeys.length - 1));
    if (!this.passesKey(slot)) knownKeys[(this.slot = slot)] = this.string();
    return knownKeys[slot];
  }

  private string(): string {
    const { text, at } = this;
    for (let end = at + 1; end <= at + 1 + LONGEST_SCANNED; end++) {
      const code = text.charCodeAt(end);
      if (code === BACKSLASH || code < SPACE) break;
      if (code !== QUOTE) continue;
      this.at = end + 1;
      return copyOf(text, at + 1, end);
    }
    this.at = endOfString(text, at) + 1;
    return JSON.parse(text.slice(at, this.at)) as string;
  }

  private number(first: number): number | string {
    const { text, at: start } = this;
    const whole = first === MINUS ? start + 1 : start;
    let end = whole;
    let integer = 0;
    let code = text.charCodeAt(end);
    for (; code >= ZERO && code <= NINE; code = text.charCodeAt(++end)) integer = integer * 10 + (code - ZERO);
    if (end === whole || (end > whole + 1 && text.charCodeAt(whole) === ZERO)) throw new SyntaxError();
    this.at = end;
    if (code === DOT) code = this.digits(end + 1);
    if (code === LOWER_E || code === UPPER_E) {
      const sign = text.charCodeAt(this.at + 1);
      this.digits(this.at + (sign === PLUS || sign === MINUS ? 2 : 1));
    }
    if (this.at === end && end - start <= SAFE_LENGTH) return first === MINUS ? -integer : integer;
    return copyOf(text, start, this.at);
  }

  /** Moves past one or more digits, and gives the character that follows. */
  private digits(start: number): number {
    let end = start;
    let code = this.text.charCodeAt(end);
    while (code >= ZERO && code <= NINE) code = this.text.charCodeAt(++end);
    if (end === start) throw new SyntaxError();
    this.at = end;
    return code;
  }
}

/** Parses JSON. Short integers come as numbers, and every other number as a string of its own digits. */
export function parseJson(text: string): unknown {
  try {
    return new Parser(text).document();
  } catch (error) {
    throw error instanceof InvalidData ? error : new InvalidData(`expected JSON, but got ${show(text)}`);
  }
}

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;

/** Quotes would turn a number that stands where a key belongs into valid JSON. */
function beforeColon(text: string, index: number): boolean {
  while (text.charCodeAt(index) <= SPACE) index++;
  return text.charCodeAt(index) === COLON;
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
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      if (++depth > LIMITS.nesting) throw tooDeep();
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) {
      depth--;
    } else if (code === MINUS || (code >= ZERO && code <= NINE)) {
      const start = index;
      let integer = true;
      for (index++; index < text.length; index++) {
        const next = text.charCodeAt(index);
        if (next >= ZERO && next <= NINE) continue;
        if (next !== DOT && next !== LOWER_E && next !== UPPER_E && next !== PLUS && next !== MINUS) break;
        integer = false;
      }
      if (!integer || index - start > SAFE_LENGTH) {
        const number = text.slice(start, index);
        if (NUMBER.test(number) && !beforeColon(text, index)) {
          quoted += `${text.slice(copied, start)}"${number}"`;
          copied = index;
        }
      }
      index--;
    }
  }
  return copied === 0 ? text : quoted + text.slice(copied);
}

/** Roughly the bytes of memory that plain JSON data takes. */
export function weighJson(value: unknown): number {
  if (typeof value === 'string') return 24 + value.length;
  if (typeof value !== 'object' || value === null) return 8;
  let bytes = 64;
  if (Array.isArray(value)) for (const item of value) bytes += weighJson(item);
  else for (const [key, item] of Object.entries(value)) bytes += 8 + key.length + weighJson(item);
  return bytes;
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
