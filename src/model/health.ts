import type { Envelope, FeedState } from './messages';

export interface SubscriptionHealth {
  channel: string;
  symbol: string | null;
  account: string | null;
  state: FeedState | 'connecting';
  reason: string | null;
  /** Milliseconds since its last data, or null before the first. */
  age: number | null;
}

/** A config node's state. The counts run from its last deploy. */
export interface Health extends Envelope<'health', null> {
  state: FeedState | 'connecting' | 'idle';
  reason: string | null;
  sockets: number;
  reconnects: number;
  messages: number;
  messagesPerSecond: number;
  /** Milliseconds that the oldest message has been waiting for a slow flow. */
  lag: number;
  gaps: number;
  mismatches: number;
  invalid: number;
  subscriptions: SubscriptionHealth[];
}
