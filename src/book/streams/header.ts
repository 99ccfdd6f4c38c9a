/** Reads all but the levels of an incoming payload. What a user's own feed leaves out takes a default. */
import { InvalidData, messageOf, show } from '../../model/errors';
import { LIMITS } from '../../model/limits';
import type { BookAction, Checksum, Envelope, Origin, StaleReason } from '../../model/messages';
import { count, epochTime, fields, flag, isFields, isoTime, optional, text, type Fields } from '../../model/read';
import type { BookHeader } from '../describe';
import { unknownAction } from '../order-book';

export type Header = Required<BookHeader>;
export type Identity = Pick<Header, 'venue' | 'symbol' | 'stream'>;

const OWN_VENUE = 'custom';
const REASONS: readonly StaleReason[] = [
  'disconnected',
  'gap',
  'checksum',
  'invalid',
  'silent',
  'overload',
  'unsubscribed',
];

function name(value: unknown, what: string): string {
  if (typeof value === 'string' && value !== '' && value.length <= LIMITS.symbolLength) return value;
  if (Number.isSafeInteger(value)) return String(value);
  throw new InvalidData(
    `${what} must be text, within the limit of ${LIMITS.symbolLength} characters, not ${show(value)}`,
  );
}

function instant(value: unknown, what: string): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  return typeof value === 'string' && value.includes('T') ? isoTime(value, what) : epochTime(value, what);
}

function origin(value: unknown, what: string): Origin {
  if (value === 'live' || value === 'demo' || value === 'replay') return value;
  throw new InvalidData(`${what} must be "live", "demo" or "replay", not ${show(value)}`);
}

function checksum(given: unknown, what: string): Checksum {
  const { scheme, value } = fields(given, what);
  const crc = typeof value === 'string' && /^-?\d+$/.test(value) ? Number(value) : value;
  if (typeof crc !== 'number' || !Number.isInteger(crc) || crc < -(2 ** 31) || crc >= 2 ** 32) {
    throw new InvalidData(`checksum.value must be a 32-bit whole number, not ${show(value)}`);
  }
  return { scheme: text(scheme, 'checksum.scheme'), value: crc };
}

export function readHeader(payload: Fields, now: number): Header {
  return {
    venue: optional(name, payload.venue, 'venue') ?? OWN_VENUE,
    symbol: name(payload.symbol, 'symbol'),
    time: optional(instant, payload.time, 'time'),
    received: optional(instant, payload.received, 'received') ?? now,
    origin: optional(origin, payload.origin, 'origin') ?? 'live',
    stream: optional(name, payload.stream, 'stream'),
    sequence: optional(count, payload.sequence, 'sequence'),
    checksum: optional(checksum, payload.checksum, 'checksum'),
    verified: optional(flag, payload.verified, 'verified'),
  };
}

/** Which book a payload that was refused is about, if that much can be read. */
export function identityOf({ venue, symbol, stream }: Fields): Identity | null {
  try {
    return readHeader({ venue, symbol, stream }, 0);
  } catch {
    return null;
  }
}

export function readAction({ action }: Fields): BookAction {
  if (action === 'change' || action === 'snapshot' || action === 'heartbeat' || action === 'reset') return action;
  throw unknownAction(action);
}

/** A reset is acted on whatever reason it gives. */
export function readReason({ reason }: Fields): StaleReason {
  return REASONS.find((known) => known === reason) ?? 'disconnected';
}

export function envelopeOf<T extends string>(type: T, header: Header): Envelope<T> {
  const { venue, symbol, time, received, origin } = header;
  return { type, venue, symbol, time, received, origin };
}

/** The error for a payload that a node cannot use at all. */
export function wrongType(payload: unknown, wanted: string): InvalidData {
  const start = `msg.payload must be a ${wanted}`;
  if (isFields(payload) && !Buffer.isBuffer(payload)) {
    return new InvalidData(
      `${start}, but its type is ${show(payload.type)}. Wire this node to a subscribe node on the book channel.`,
    );
  }
  const unparsed = typeof payload === 'string' || Buffer.isBuffer(payload);
  return new InvalidData(`${start}, not ${show(payload)}.${unparsed ? ' If it is JSON, parse it first.' : ''}`);
}

/** Says which payload an error is about. */
export function refusal({ type, symbol }: Fields, cause: unknown): InvalidData {
  const subject = typeof symbol === 'string' ? ` for ${show(symbol)}` : '';
  return new InvalidData(`Refused a ${String(type)}${subject}: ${messageOf(cause)}`);
}
