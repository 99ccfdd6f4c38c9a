import type { FeedEvent } from '../model/events';
import type { StaleReason } from '../model/messages';
import type { Decoder, Source } from './contract';
import type { Tap } from './upstream';

/** Where an update came from. */
export interface Arrival {
  received: number;
  /** What the venue sent, or null for what comes from memory or REST. */
  raw: unknown;
  /** The size of its frame, and whether an earlier update has come from that frame. */
  bytes: number;
  sameFrame: boolean;
  initial: boolean;
}

export interface TapOwner {
  dataAt: number;
  absorb(event: FeedEvent, arrival: Arrival): void;
  interrupt(reason: StaleReason, from: number): void;
  /** The condition of a topic may have changed. */
  refresh(): void;
  error(error: Error): void;
}

/** Decodes one source's frames for a feed. */
export class SourceTap implements Tap {
  readonly part: string | undefined;
  readonly opensWithImage: boolean | undefined;
  private decode: Decoder;

  constructor(
    private readonly source: Source,
    private readonly owner: TapOwner,
  ) {
    this.part = source.part;
    this.opensWithImage = source.opensWithImage;
    this.decode = source.decoder();
  }

  data(data: unknown, received: number, bytes: number): void {
    const { owner, decode } = this;
    const arrival = { received, raw: data, bytes, sameFrame: false, initial: false };
    owner.dataAt = received;
    decode(data, (event) => owner.absorb(event, arrival));
  }

  interrupt(reason: StaleReason, from: number): void {
    this.decode = this.source.decoder();
    this.owner.interrupt(reason, from);
  }

  changed(): void {
    this.owner.refresh();
  }

  warn(error: Error): void {
    this.owner.error(error);
  }
}
