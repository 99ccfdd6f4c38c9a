import type { FeedEvent, TickerEvent } from '../../model/events';
import type { DecimalText, TickerValues } from '../../model/messages';

/** A ticker after merging: all that is known of the instrument. */
export interface WholeTicker extends Omit<TickerEvent, 'values'> {
  values: TickerValues;
  change: DecimalText | null;
  changePercent: DecimalText | null;
}

/** What a feed hands to its watchers. */
export type Update = Exclude<FeedEvent, TickerEvent> | WholeTicker;

/** A published update is given away, so a memory publishes copies of what it keeps. */
export type Publish = (update: Update) => void;

/** What a feed remembers: to merge partial updates, to order REST against the stream, and to serve late joiners. */
export interface Memory<E extends FeedEvent = FeedEvent> {
  absorb(event: E, publish: Publish): void;
  /** Takes starting values, except where the stream has already said something newer. */
  seed(events: E[], publish: Publish): void;
  current(): Update[];
}
