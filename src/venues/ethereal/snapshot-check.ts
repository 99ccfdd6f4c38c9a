/**
 * Nothing marks a snapshot, so if it is lost, the diff after it arrives in its place. A diff is small, though: a
 * first frame with far fewer levels than the book is known to have is not believed.
 */

/** A book with fewer levels than this could be a diff itself, and proves nothing. */
const DEEP = 12;
const SHRINK = 4;
/** A snapshot has up to 100 levels a side, so one of this size is never too small. */
const LARGE = 200 / SHRINK;
/** A book may really have thinned out. After this many doubts in a row, the next first frame is believed. */
const MOST_DOUBTS = 2;

/** One book's record, which outlives its subscriptions and sockets. */
export class SnapshotCheck {
  private known = 0;
  private doubts = 0;

  /** `measure` asks REST how many levels the book has. It never rejects, and gives 0 where it cannot tell. */
  constructor(private readonly measure: (() => Promise<number>) | null) {}

  /** What to wait for before `doubt`, when nothing is known yet to judge a frame of this size by. */
  prepare(levels: number): Promise<void> | undefined {
    if (levels >= LARGE || this.known >= DEEP) return undefined;
    return this.measure?.().then((measured) => {
      this.known = Math.max(this.known, measured);
    });
  }

  /** Why a first frame with this many levels is not believed, or null if it is. */
  doubt(levels: number): string | null {
    const small = levels < LARGE && this.known >= DEEP && levels * SHRINK <= this.known;
    if (small && this.doubts++ < MOST_DOUBTS) {
      return `the first frame has ${levels} levels where the book had ${this.known}, so its snapshot seems to be lost`;
    }
    this.doubts = 0;
    this.known = levels;
    return null;
  }
}
