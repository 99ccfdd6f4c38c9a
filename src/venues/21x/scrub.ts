/**
 * AWS quotes the request when it refuses a signature. What we derive from the credentials is as good as they are, and
 * only this venue knows its forms. They are matched by shape, so that a piece that was cut short is found too.
 */
import type { Decoder } from '../../connection/contract';
import { redactor } from '../../connection/redact';

export type Scrub = (text: string) => string;

/** The `header-` subprotocol, base64 of a JSON object, a signature with or without its label, or any long code. */
const DERIVED = /header-eyJ[\w-]*|eyJ[\w.-]{8,}|(?<=Signature=)\w+|[0-9a-f]{32,}|[\w-]{80,}/g;
/** Far more than an error shows, and than a credential is long. */
const MOST_CHARACTERS = 20_000;

/** The credentials go first: one with a piece hidden by its shape could no longer be recognized. */
export function scrubber(credentials: Readonly<Partial<Record<string, string>>>): Scrub {
  const redact = redactor(Object.values(credentials).map((secret) => secret ?? ''));
  return (text) => redact(text.slice(0, MOST_CHARACTERS)).replace(DERIVED, '[hidden]');
}

/** A decoder's errors quote the value that it could not read. */
export function scrubbing(decoder: Decoder, scrub: Scrub): Decoder {
  return (data, emit) => {
    try {
      decoder(data, emit);
    } catch (error) {
      if (error instanceof Error) error.message = scrub(error.message);
      throw error;
    }
  };
}
