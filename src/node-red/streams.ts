/** The book streams that run in this process, so that a resync needs no wire. */
import type { StaleReason } from '../model/messages';

const streams = new Map<string, (reason: StaleReason) => void>();

/** The result takes the stream off the list again. */
export function offerStream(stream: string, resync: (reason: StaleReason) => void): () => void {
  streams.set(stream, resync);
  return () => void streams.delete(stream);
}

/**
 * Asks a stream for a new snapshot, if it runs here. With `checksum` the venue is asked; any other
 * reason is answered from the config node's own copy of the book. Repeats are merged.
 */
export function requestResync(stream: string, reason: StaleReason): void {
  streams.get(stream)?.(reason);
}
