/** The bounded queue between a flow and the disk. While the disk fails, it keeps what it has and tries again. */
import { LIMITS } from '../model/limits';
import { OutputFile, preparePath } from './output-file';

/** How long a line waits for others to share its write. It is well inside the second that a crash may cost. */
const GATHER = 200;
const RETRY = 1000;
const BATCH_BYTES = 256 * 1024;

export interface WriterEvents {
  failed(error: unknown): void;
  /** Lines have reached the file. */
  wrote(path: string, messages: number): void;
  deleted(path: string): void;
}

interface Batch {
  text: string;
  /** These two count messages alone, not the lines that the recorder adds. */
  messages: number;
  bytes: number;
  staged: boolean;
}

/** What is still to go into one file. */
interface Segment {
  day: string | null;
  batches: Batch[];
}

export class Writer {
  /** Messages that wait to be written. */
  waiting = 0;
  private waitingBytes = 0;
  private readonly segments: Segment[] = [];
  private file: OutputFile | null = null;
  private lastNumber: number | undefined;
  private timer: NodeJS.Timeout | undefined;
  private working: Promise<void> | null = null;
  private failing = false;
  private closing = false;

  constructor(
    private readonly path: string,
    private readonly events: WriterEvents,
  ) {
    // A bad path shows on deploy, though no file is made before there is something to put in it.
    this.run(async () => void (await preparePath(path)));
  }

  /** How full the queue is, where 1 is its limit. */
  get load(): number {
    return Math.max(this.waiting / LIMITS.queuedMessages, this.waitingBytes / LIMITS.queuedBytes);
  }

  /** The lines that follow go to a new file. */
  nextFile(day: string | null): void {
    this.segments.push({ day, batches: [] });
  }

  /** `bytes` is given for a message, and left out for a line of the recorder's own. */
  write(line: string, bytes = 0): void {
    const { batches } = this.segments[this.segments.length - 1];
    let batch = batches.at(-1);
    if (!batch || batch.staged || batch.text.length >= BATCH_BYTES) {
      batch = { text: '', messages: 0, bytes: 0, staged: false };
      batches.push(batch);
    }
    batch.text += line;
    batch.bytes += bytes;
    this.waitingBytes += bytes;
    if (bytes > 0) {
      batch.messages++;
      this.waiting++;
    }
    this.schedule();
  }

  /** Makes one last attempt. What `waiting` counts after it is lost. */
  async close(): Promise<void> {
    this.closing = true;
    await this.working;
    this.run(() => this.drain());
    await this.working;
    await this.file?.abandon();
  }

  private schedule(): void {
    const head = this.segments.at(0);
    if (!head || this.working || this.closing) return;
    const backlog = head.batches.length > 1 || this.segments.length > 1;
    if (backlog && !this.failing) this.run(() => this.drain());
    else if (backlog || head.batches.length > 0) {
      this.timer ??= setTimeout(() => this.run(() => this.drain()), this.failing ? RETRY : GATHER);
    }
  }

  private run(work: () => Promise<void>): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.working = work()
      .catch((error: unknown) => {
        this.failing = true;
        this.events.failed(error);
      })
      .finally(() => {
        this.working = null;
        this.schedule();
      });
  }

  /** Each step leaves things so that it can be repeated after a failure. */
  private async drain(): Promise<void> {
    for (let segment = this.segments.at(0); segment; segment = this.segments.at(0)) {
      const file = (this.file ??= await OutputFile.create(this.path, segment.day, this.lastNumber));
      this.lastNumber = file.number;
      // Lines that come meanwhile wait for the next round, or a busy feed would be compressed a line at a time.
      for (let left = segment.batches.length; left > 0; left--) await this.writeBatch(file, segment.batches);
      if (this.segments.length === 1 && !this.closing) {
        if (await file.isDeleted()) this.events.deleted(file.path);
        return;
      }
      if (segment.batches.length > 0) continue;
      await file.finish();
      this.file = null;
      this.segments.shift();
    }
  }

  private async writeBatch(file: OutputFile, batches: Batch[]): Promise<void> {
    const batch = batches[0];
    if (!batch.staged) {
      batch.staged = true;
      await file.stage(batch.text);
    }
    await file.flush();
    batches.shift();
    this.waiting -= batch.messages;
    this.waitingBytes -= batch.bytes;
    this.failing = false;
    this.events.wrote(file.path, batch.messages);
  }
}
