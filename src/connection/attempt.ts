import type { Connection } from './connection';
import type { Subscription, Topic } from './contract';

/** What an attempt reports to, for as long as it is the one in force. */
export interface Attempter {
  readonly subscription: Subscription | undefined;
  accepted(needsImage: boolean): void;
  deliver(connection: Connection, data: unknown, part: string | undefined): void;
  warn(error: Error): void;
  invalid(reason: string): void;
  ended(reason: string): void;
  refused(reason: string): void;
}

/** A topic's subscription, as a venue's session sees it. */
export class Attempt implements Subscription {
  constructor(
    readonly id: string,
    readonly topic: Topic,
    private readonly attempter: Attempter,
    private readonly connection: Connection,
    private readonly needsImage: boolean,
  ) {}

  accept(): void {
    this.listener?.accepted(this.needsImage);
  }

  deliver(data: unknown, part?: string): void {
    this.listener?.deliver(this.connection, data, part);
  }

  warn(reason: string): void {
    this.listener?.warn(new Error(reason));
  }

  invalid(reason: string): void {
    this.listener?.invalid(reason);
  }

  end(reason: string): void {
    this.listener?.ended(reason);
  }

  refuse(reason: string): void {
    this.listener?.refused(reason);
  }

  private get listener(): Attempter | undefined {
    return this.attempter.subscription === this ? this.attempter : undefined;
  }
}
