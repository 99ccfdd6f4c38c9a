/**
 * The layout of a data frame: its keys in their order, and the kind of each value. It reads a frame of that layout, the
 * JSON inside its `event` included, with regular expressions, which run several times as fast as a parser. It accepts
 * only valid JSON, and gives what `parseJson` would.
 */
import { parseJson } from '../../model/json';
import { SAFE_LENGTH } from '../../model/json-parser';
import { isFields, wholeNumber, type Fields } from '../../model/read';

/** An event that has been parsed already. */
export class ParsedEvent {
  constructor(readonly value: unknown) {}
}

/** Nothing else from a frame goes into a regular expression. */
const PLAIN_KEY = /^[A-Za-z]\w{0,40}$/;
const MOST_VALUES = 100;
/** Starting a match costs as much as reading a level, so one match takes up to so many. */
const RECORDS_AT_ONCE = 5;
/** A frame with a sign or an exponent is rare, and left to the parser. */
const NUMBER = '((?:0|[1-9]\\d*)(?:\\.\\d+)?)';
const CHARACTERS = '([^"\\\\\\0-\\x1f]*)';
/** A quote, and one inside the text of an event. */
const QUOTE = { outer: '"', inner: '\\\\"' };

/** A stretch of a frame with no list of varying length in it. */
class Stretch {
  source = '';
  private pattern: RegExp | undefined;

  match(text: string, at: number): RegExpExecArray | null {
    const pattern = (this.pattern ??= new RegExp(this.source, 'y'));
    pattern.lastIndex = at;
    return pattern.exec(text);
  }

  get end(): number {
    return this.pattern?.lastIndex ?? 0;
  }
}

/** Walks one frame, and hands out the values of each stretch in turn. */
class Cursor {
  /** After a stretch has not matched, what is built is of no use. */
  fits = true;
  private at = 0;
  private captures: readonly (string | undefined)[] = [];
  private taken = 0;

  constructor(private readonly frame: string) {}

  passes(stretch: Stretch): boolean {
    const captures = this.fits ? stretch.match(this.frame, this.at) : null;
    if (!captures) return false;
    this.at = stretch.end;
    this.captures = captures;
    this.taken = 0;
    return true;
  }

  text(): string {
    return this.captures[++this.taken] ?? '';
  }

  number(): number | string {
    const text = this.text();
    if (text.length > SAFE_LENGTH) return text;
    const integer = wholeNumber(text);
    return Number.isNaN(integer) ? text : integer;
  }

  records(record: Stretch, build: (cursor: Cursor) => Fields, rest: Stretch): Fields[] {
    const records = [];
    while (this.frame[this.at] === '{' && this.passes(record)) {
      do records.push(build(this));
      while (this.taken + 1 < this.captures.length && this.captures[this.taken + 1] !== undefined);
    }
    this.fits = this.passes(rest);
    return records;
  }

  event(value: unknown): ParsedEvent {
    return new ParsedEvent(value);
  }
}

const isScalar = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
const isRecord = (value: unknown): value is Fields =>
  isFields(value) && Object.keys(value).length > 0 && Object.values(value).every(isScalar);

let layouts = 0;

/**
 * Each of the private methods extends the regular expression by one value, and gives the code that builds that value,
 * such as `object[known[0]] = cursor.text()`. A function of its own lets V8 learn each object's shape, which a loop over
 * keys does not. Nothing of a frame becomes code: its keys stay data, in `known`.
 */
export class Layout {
  private readonly first = new Stretch();
  private readonly known: unknown[] = [];
  private readonly build: (cursor: Cursor, known: unknown[]) => Fields;
  /** The stretch that is being written. */
  private stretch = this.first;
  private values = 0;

  /** `example` is what `JSON.parse` gave, which tells quoted numbers from bare ones. It throws for one that is too odd. */
  constructor(example: Fields) {
    const code = this.object(example, QUOTE.outer, true);
    this.write('$');
    // The number keeps V8 from sharing one function, and what it has learnt, between layouts that differ only in keys.
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- The code holds no outside text.
    this.build = new Function('cursor', 'known', `return ${code}; // ${++layouts}`) as Layout['build'];
  }

  /** Undefined for a frame of another layout. */
  read(frame: string): Fields | undefined {
    const cursor = new Cursor(frame);
    if (!cursor.passes(this.first)) return undefined;
    const value = this.build(cursor, this.known);
    return cursor.fits ? value : undefined;
  }

  private write(source: string): void {
    this.stretch.source += source;
  }

  private refer(value: unknown): string {
    return `known[${this.known.push(value) - 1}]`;
  }

  private value(example: unknown, quote: string): string {
    if (++this.values > MOST_VALUES) throw new Error('too many values');
    if (Array.isArray(example)) {
      const varies = example.length > 1 && example.every(isRecord);
      return varies ? this.records(example[0], quote) : this.list(example, (item) => this.value(item, quote));
    }
    if (isFields(example)) return this.object(example, quote);
    if (typeof example === 'string') {
      this.write(quote + CHARACTERS + quote);
      return 'cursor.text()';
    }
    this.write(typeof example === 'number' ? NUMBER : JSON.stringify(example));
    return typeof example === 'number' ? 'cursor.number()' : this.refer(example);
  }

  private object(example: Fields, quote: string, isFrame = false): string {
    this.write('\\{');
    const members = Object.entries(example).map(([key, value], index) => {
      if (!PLAIN_KEY.test(key)) throw new Error('an odd key');
      this.write(`${index > 0 ? ',' : ''}${quote}${key}${quote}:`);
      const code = isFrame && key === 'event' ? this.events(value) : this.value(value, quote);
      return `object[${this.refer(key)}] = ${code};`;
    });
    this.write('\\}');
    return `((cursor, known) => { const object = {}; ${members.join(' ')} return object; })(cursor, known)`;
  }

  /** A list of this very length. */
  private list(example: unknown[], codeOf: (item: unknown) => string): string {
    this.write('\\[');
    const items = example.map((item, index) => {
      if (index > 0) this.write(',');
      return codeOf(item);
    });
    this.write('\\]');
    return `[${items.join(', ')}]`;
  }

  /** A list of any length, such as a side of a book. */
  private records(example: Fields, quote: string): string {
    this.write('\\[');
    const record = this.refer((this.stretch = new Stretch()));
    const code = this.object(example, quote);
    this.write(`(?:,${this.stretch.source})?`.repeat(RECORDS_AT_ONCE - 1));
    this.write('(?:,(?=\\{)|(?=\\]))');
    const rest = this.refer((this.stretch = new Stretch()));
    this.write('\\]');
    return `cursor.records(${record}, (cursor) => (${code}), ${rest})`;
  }

  private events(example: unknown): string {
    return Array.isArray(example) ? this.list(example, (item) => this.event(item)) : this.event(example);
  }

  private event(example: unknown): string {
    if (typeof example !== 'string') throw new Error('an event that is no text');
    // For the parser's limits.
    parseJson(example);
    this.write('"');
    const code = this.value(JSON.parse(example), QUOTE.inner);
    this.write('"');
    return `cursor.event(${code})`;
  }
}
