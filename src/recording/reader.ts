/** Turns the files of a recording into messages, and marks each place where some may be missing. */
import { InvalidData, Refusal, messageOf } from '../model/errors';
import { causeOf } from './file-errors';
import { BrokenJson, notARecording, readEntry, type Entry } from './format';
import { readLines, type Line } from './lines';
import type { Source } from './locate';

const MOST_DAMAGED_IN_A_ROW = 100;
/** What people add by hand, or paste along with a sample. */
const REMARK = /^(#|\/\/|```)/;

export type Item =
  | Extract<Entry, { kind: 'message' }>
  | { kind: 'file'; source: Source }
  /** The recorder was stopped, or lost messages, or a file is missing or damaged. */
  | { kind: 'break' }
  /** One line that could not be read. */
  | { kind: 'hole' }
  | { kind: 'warning' | 'error'; text: string };

const BREAK: Item = { kind: 'break' };

/** The state of reading one file. */
class FileReader {
  private hasHeader = false;
  private doubtedEncoding = false;
  private damagedInARow = 0;
  /** A bad line is held until the next one shows that it was not the torn last line. */
  private damaged: { line: Line; cause: unknown } | null = null;

  constructor(private readonly path: string) {}

  *read(lines: Line[]): Generator<Item> {
    for (const line of lines) {
      if (REMARK.test(line.text)) continue;
      yield* this.reportDamage();
      let entry: Entry;
      try {
        entry = readEntry(line.text);
      } catch (error) {
        if (error instanceof Refusal) throw new Refusal(`Cannot replay ${this.path}: ${error.message}`);
        if (!this.hasHeader && !isTornHeader(line)) throw notARecording(this.path);
        this.damaged = { line, cause: error };
        continue;
      }
      if (!this.hasHeader && entry.kind !== 'header') throw notARecording(this.path);
      this.hasHeader = true;
      this.damagedInARow = 0;
      if (!this.doubtedEncoding && line.text.includes('\ufffd')) {
        this.doubtedEncoding = true;
        const text = `${this.path}, line ${line.number}, has characters that are not UTF-8. Save the file as UTF-8.`;
        yield { kind: 'warning', text };
      }
      if (entry.kind === 'message') yield entry;
      else yield* this.breakAt(entry);
    }
  }

  *end(): Generator<Item> {
    if (!(this.damaged?.cause instanceof BrokenJson)) yield* this.reportDamage();
    if (this.damaged) {
      const where = `The last line of ${this.path} (line ${this.damaged.line.number})`;
      yield { kind: 'warning', text: `${where} is torn: it is not whole JSON, as after a crash. It was skipped.` };
      yield BREAK;
    } else if (!this.hasHeader) {
      yield { kind: 'warning', text: `${this.path} is empty.` };
      yield BREAK;
    }
  }

  private *breakAt(entry: Entry): Generator<Item> {
    if (entry.kind === 'header' && !entry.continues) yield BREAK;
    if (entry.kind !== 'loss') return;
    const { count, from, to } = entry.loss;
    const span = `from ${new Date(from).toISOString()} to ${new Date(to).toISOString()}`;
    yield { kind: 'warning', text: `${this.path} lacks ${count} messages that the recorder lost, ${span}.` };
    yield BREAK;
  }

  private *reportDamage(): Generator<Item> {
    if (!this.damaged) return;
    const { line, cause } = this.damaged;
    this.damaged = null;
    if (++this.damagedInARow > MOST_DAMAGED_IN_A_ROW) {
      throw new InvalidData(`line ${line.number} is past the limit of ${MOST_DAMAGED_IN_A_ROW} bad lines in a row`);
    }
    yield { kind: 'error', text: `Line ${line.number} of ${this.path} was skipped: ${messageOf(cause)}.` };
    yield { kind: 'hole' };
  }
}

function isTornHeader({ text, unended }: Line): boolean {
  const start = '{"format":"market-streams",';
  return unended && start.startsWith(text.slice(0, start.length));
}

/** Gives a chunk's items at a time. A file that cannot be read to its end is an error, and the next one follows. */
export async function* readRecording(sources: Source[]): AsyncGenerator<Item[]> {
  for (const [index, source] of sources.entries()) {
    yield [{ kind: 'file', source }];
    if (index > 0 && source.number !== sources[index - 1].number + 1) {
      yield [{ kind: 'warning', text: `The recording lacks the file before ${source.path}.` }, BREAK];
    }
    const reader = new FileReader(source.path);
    let items: Item[] = [];
    try {
      for await (const lines of readLines(source)) {
        for (const item of reader.read(lines)) items.push(item);
        yield items;
        items = [];
      }
      yield [...reader.end()];
    } catch (error) {
      yield items;
      if (error instanceof Refusal) throw error;
      const text = `Cannot read ${source.path} to its end: ${causeOf(error)}.`;
      if (index === sources.length - 1) throw new Refusal(text);
      yield [{ kind: 'error', text }, BREAK];
    }
  }
}
