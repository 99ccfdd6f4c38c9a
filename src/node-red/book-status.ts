/** One line about all the books of a node. */
import type { NodeStatus } from 'node-red';
import type { Track } from '../book/streams/track';
import type { StaleReason } from '../model/messages';
import { statusText } from './wording';

/** These mend themselves in the ordinary course of things. The others point to a fault. */
const PASSING: readonly (StaleReason | null)[] = [null, 'gap', 'overload', 'unsubscribed'];

const UNHEARD: NodeStatus = { fill: 'yellow', shape: 'ring' };

function proofOf(tracks: Track[]): string {
  const failed = tracks.filter((track) => track.verified === false).length;
  const verified = tracks.filter((track) => track.verified === true).length;
  if (failed > 0) return tracks.length === 1 ? ' checksum mismatch' : `, ${failed} with a checksum mismatch`;
  if (verified === 0) return '';
  if (tracks.length === 1) return ' verified';
  return verified === tracks.length ? ', all verified' : `, ${verified} verified`;
}

function liveStatus(tracks: Track[]): NodeStatus & { text: string } {
  const fill = tracks.some((track) => track.verified === false) ? 'yellow' : 'green';
  if (tracks.length > 1) return { fill, shape: 'dot', text: `${tracks.length} books live${proofOf(tracks)}` };
  const [{ book, header }] = tracks;
  const { bids, asks } = book.top(1);
  return {
    fill,
    shape: 'dot',
    text: `${header.symbol} ${bids[0]?.[0] ?? '–'} / ${asks[0]?.[0] ?? '–'}${proofOf(tracks)}`,
  };
}

function staleStatus(stale: Track[], total: number): NodeStatus & { text: string } {
  const worst = stale.find((track) => !PASSING.includes(track.reason)) ?? stale[0];
  const text = `${worst.header.symbol} ${worst.reason ? `stale: ${worst.reason}` : 'waiting for a snapshot'}`;
  return {
    fill: stale.length < total || PASSING.includes(worst.reason) ? 'yellow' : 'red',
    shape: 'ring',
    text: total === 1 ? text : `${total - stale.length} of ${total} books live; ${text}`,
  };
}

export function bookStatus(all: Track[]): NodeStatus {
  if (all.length === 0) return { fill: 'grey', shape: 'ring', text: 'waiting for data' };
  const running = all.filter((track) => track.reason !== 'unsubscribed');
  const tracks = running.length > 0 ? running : all;
  const stale = tracks.filter((track) => track.state !== 'live');
  const unheard = tracks.find((track) => track.unheard);
  const live = unheard ? { ...UNHEARD, text: `no data for ${unheard.header.symbol}` } : undefined;
  const status = stale.length > 0 ? staleStatus(stale, tracks.length) : (live ?? liveStatus(tracks));
  const origin = tracks.find((track) => track.header.origin !== 'live')?.header.origin;
  return { ...status, text: statusText(origin, status.text) };
}
