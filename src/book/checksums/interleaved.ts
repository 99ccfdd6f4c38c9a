/** `bid:size:ask:size:…`, best first. When one side runs out, the other goes on alone. */
import type { HeldLevel } from '../packed';
import type { Reading, Scheme, Sink } from './scheme';

function writeLevel(sink: Sink, level: HeldLevel, first: boolean): void {
  if (!first) sink.write(':');
  sink.write(level[0]);
  sink.write(':');
  sink.write(level[1]);
}

function interleaved(depth: number, signed: boolean): Scheme {
  const reading: Reading = (book, sink) => {
    const { bids, asks } = book.held(depth);
    const rows = Math.max(bids.length, asks.length);
    for (let row = 0; row < rows; row++) {
      if (row < bids.length) writeLevel(sink, bids[row], row === 0);
      if (row < asks.length) writeLevel(sink, asks[row], row === 0 && bids.length === 0);
    }
  };
  return { depth, signed, readings: [reading] };
}

export const okx = interleaved(25, true);
export const ftx = interleaved(100, false);
