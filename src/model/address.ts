/** Addresses as people give them. Errors never quote one, since it may hold a password or a key. */
import { Refusal } from './errors';
import { tidy } from './settings';

const SECURE = /^(wss|https):\/\//i;
const INSECURE = /^(ws|http):\/\//i;
/** As copied from code or from an e-mail. */
const WRAPPED = /^["'`<“‘](.*)["'`>”’]$/;

/** Takes `https://` for `wss://` and the reverse, and a bare host as a secure one. */
export function parseAddress(given: string, scheme: 'ws' | 'http', label: string): URL {
  const text = tidy(given).replace(WRAPPED, '$1');
  const example = `${scheme}s://example.com/path`;
  const rest = text.replace(SECURE, '').replace(INSECURE, '');
  if (/^[a-z][a-z\d+.-]*:?\/\/|^(wss?|https?):/i.test(rest)) {
    throw new Refusal(`${label} must start with ${scheme}s:// or ${scheme}://, as in ${example}.`);
  }
  if (/\s/.test(rest)) throw new Refusal(`${label} has a space inside it. Write it like ${example}.`);
  try {
    const url = new URL(`${scheme}${INSECURE.test(text) ? '' : 's'}://${rest}`);
    url.hash = '';
    return url;
  } catch {
    throw new Refusal(`${label} is not a valid address. Write it like ${example}.`);
  }
}
