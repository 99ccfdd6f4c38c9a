import type { Fields } from '../model/read';

const MOST_RUNS = 8;

interface Run<T> {
  state: T;
  first: unknown;
  movedOn: boolean;
}

/** Keeps the state of live data and of each replay run apart, so that a second run starts as the first did. */
export class Runs<T> {
  private readonly replays = new Map<string, Run<T>>();

  constructor(
    readonly live: T,
    private readonly create: () => T,
    private readonly retire: (state: T) => void = () => {},
  ) {}

  /** `mark` is `msg.replay`. A broker drops it, and then a new run shows by the return of its first receive time. */
  of(payload: Fields, mark: unknown): T {
    if (payload.origin !== 'replay') return this.live;
    const name = typeof mark === 'string' ? mark.slice(0, 100) : '';
    let run = this.replays.get(name);
    if (run && name === '' && run.movedOn && payload.received === run.first) {
      this.end(name);
      run = undefined;
    }
    if (!run) {
      if (this.replays.size === MOST_RUNS) this.end([...this.replays.keys()][0]);
      run = { state: this.create(), first: payload.received, movedOn: false };
      this.replays.set(name, run);
    }
    run.movedOn ||= payload.received !== run.first;
    return run.state;
  }

  private end(name: string): void {
    const run = this.replays.get(name);
    this.replays.delete(name);
    if (run) this.retire(run.state);
  }
}
