/** AppSync's rules for the names of channels. */
import { Refusal, show } from '../../model/errors';

const SEGMENT = /^[A-Za-z0-9](?:[A-Za-z0-9-]{0,48}[A-Za-z0-9])?$/;
const SEGMENT_RULE = '1 to 50 letters, digits or dashes, with no dash at either end';
const MOST_SEGMENTS = 5;

/** 21X writes one pair both as `FUND/EURQ` and as `FUNDEURQ`. Letter case counts: `EUROe`. */
export function joined(symbol: string): string {
  return symbol.includes('/') ? symbol.replaceAll('/', '') : symbol;
}

/** The name with a leading slash and no trailing one, so that equal channels are equal text. */
export function checkChannel(given: string, use: 'subscribe' | 'publish'): string {
  const segments = given.replace(/^\/|\/$/g, '').split('/');
  const refusal = (why: string): Refusal => new Refusal(`${show(given)} cannot be a 21X channel: ${why}.`);
  const wildcard = segments.length > 1 && segments.at(-1) === '*';
  if (wildcard && use === 'publish') throw refusal('events go to one channel, so leave out the *');
  const named = wildcard ? segments.slice(0, -1) : segments;
  if (named.length > MOST_SEGMENTS) throw refusal(`it has more than ${MOST_SEGMENTS} parts between slashes`);
  const bad = named.find((segment) => !SEGMENT.test(segment));
  if (bad?.includes('*')) throw refusal('a * must be the whole last part, as in /ticker/*');
  if (bad !== undefined) throw refusal(`each part between slashes is ${SEGMENT_RULE}, and ${show(bad)} is not`);
  return `/${segments.join('/')}`;
}

/** The channel to subscribe to for a path. A symbol can only ever fill the place of `{symbol}`. */
export function fillChannel(path: string, symbol: string | null): string {
  if (symbol === null) {
    if (!path.includes('{symbol}')) return checkChannel(path, 'subscribe');
    throw new Refusal(`The path ${show(path)} needs a symbol. Fill in Symbols, or end the path with /* for all.`);
  }
  if (!path.includes('{symbol}')) {
    throw new Refusal(
      `The path ${show(path)} does not say where ${show(symbol)} goes. Put {symbol} in it, or leave Symbols empty.`,
    );
  }
  const segment = joined(symbol);
  if (!SEGMENT.test(segment)) {
    throw new Refusal(`The symbol ${show(symbol)} cannot be part of a 21X channel, which takes ${SEGMENT_RULE}.`);
  }
  return checkChannel(path.replaceAll('{symbol}', segment), 'subscribe');
}
