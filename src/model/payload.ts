/** Reads the keys that open a payload. A flow's own feed may leave out all but the type and the symbol. */
import { InvalidData, show } from './errors';
import { LIMITS } from './limits';
import type { Envelope, Origin } from './messages';
import { epochTime, id, isFields, optional, type Fields } from './read';

export type Header = Omit<Envelope<string>, 'type'>;
export type Typed = Fields & { type: string };

export function typedPayload(payload: unknown, wanted: string): Typed {
  if (isFields(payload) && typeof payload.type === 'string') return payload as Typed;
  const unparsed = typeof payload === 'string' || ArrayBuffer.isView(payload);
  const found = isFields(payload) && !unparsed ? 'an object with no type' : show(payload);
  const advice = unparsed ? ' If that is JSON, put a JSON node before this one.' : '';
  throw new InvalidData(`msg.payload must be ${wanted}, not ${found}.${advice}`);
}

export function shortId(value: unknown, what: string): string {
  const text = id(value, what);
  if (text.length <= LIMITS.symbolLength) return text;
  throw new InvalidData(`${what} ${show(text)} is longer than the limit of ${LIMITS.symbolLength} characters`);
}

export function originOf({ origin }: Fields): Origin {
  return origin === 'demo' || origin === 'replay' ? origin : 'live';
}

export function venueOf(payload: Fields): string {
  return optional(shortId, payload.venue, 'msg.payload.venue') ?? 'custom';
}

export function receivedOf(payload: Fields): number {
  return optional(epochTime, payload.received, 'msg.payload.received') ?? Date.now();
}

export function readHeader(payload: Fields): Header {
  return {
    venue: venueOf(payload),
    symbol: shortId(payload.symbol, 'msg.payload.symbol'),
    time: optional(epochTime, payload.time, 'msg.payload.time'),
    received: receivedOf(payload),
    origin: originOf(payload),
  };
}

export function instrumentKey({ origin, venue, symbol }: Pick<Header, 'origin' | 'venue' | 'symbol'>): string {
  return `${origin} ${venue.length} ${venue}${symbol}`;
}
