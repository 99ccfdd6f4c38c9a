import type { Node, NodeMessage } from 'node-red';
import { messageOf } from '../model/errors';

const WINDOW = 10_000;
const MOST_IN_WINDOW = 20;

/** Node-RED copies a message for Catch nodes, and throws when it cannot: the error then goes without it. */
export function raise(node: Node, text: string, withMessage: () => void): void {
  try {
    withMessage();
  } catch (error) {
    node.error(`${text} (The message is left out, because it cannot be copied: ${messageOf(error)})`, {});
  }
}

/** Lets so many reports through in each window, and then says how many it held back. */
class Gate {
  private count = 0;
  private last = '';
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly report: (text: string, msg: NodeMessage) => void) {}

  pass(text: string, msg: NodeMessage): void {
    this.timer ??= setTimeout(() => this.flush(), WINDOW).unref();
    this.last = text;
    if (++this.count <= MOST_IN_WINDOW) this.report(text, msg);
  }

  flush(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    const held = this.count - MOST_IN_WINDOW;
    this.count = 0;
    if (held > 0) this.report(`${held} more problems came in ${WINDOW / 1000} s. The last: ${this.last}`, {});
  }
}

/** A node's errors and warnings, thinned so that a broken feed cannot flood the log and the editor. */
export class Reporter {
  private readonly errors: Gate;
  private readonly warnings: Gate;

  constructor(node: Node) {
    // An error reaches Catch nodes only when it comes with a message.
    this.errors = new Gate((text, msg) => raise(node, text, () => node.error(text, msg)));
    this.warnings = new Gate((text) => node.warn(text));
  }

  error(error: unknown, msg: NodeMessage = {}): void {
    this.errors.pass(messageOf(error), msg);
  }

  warn(text: string): void {
    this.warnings.pass(text, {});
  }

  close(): void {
    this.errors.flush();
    this.warnings.flush();
  }
}
