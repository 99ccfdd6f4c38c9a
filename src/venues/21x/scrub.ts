/**
 * AWS quotes the request when it refuses a signature. What we derive from the credentials is as good as they are, and
 * only this venue knows its forms. They are matched by shape, so that a piece that was cut short is found too.
 */
import type { Decoder } from '../../connection/contract';

export type Scrub = (text: string) => string;

const HIDDEN = '[hidden]';
/** The `header-` subprotocol, a signature with or without its label, and base64 of a JSON object. */
const DERIVED = /header-eyJ[\w-]*|eyJ[\w.-]{8,}|(?<=Signature=)\w+|[0-9a-f]{32,}|[\w-]{80,}/g;
/** Far more than an error shows, and than a credential is long. */
const MOST_CHARACTERS = 20_000;

/** The credentials themselves go too, since a later cut could leave a piece that nothing else would recognize. */
export function scrubber(credentials: Readonly<Partial<Record<string, string>>>): Scrub {
  const secrets = Object.values(credentials)
    .filter((secret): secret is string => Boolean(secret))
    .sort((a, b) => b.length - a.length);
  return (text) =>
    secrets
      .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text.slice(0, MOST_CHARACTERS))
      .replace(DERIVED, HIDDEN);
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
