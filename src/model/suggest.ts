import { distance } from 'fastest-levenshtein';
import { show } from './errors';

/** ` Did you mean "BTC-USDT"?` when one of the valid values is near enough, and otherwise nothing. */
export function didYouMean(given: string, valid: Iterable<string>): string {
  const wanted = given.slice(0, 100).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, Math.floor(wanted.length / 2)) + 1;
  for (const candidate of valid) {
    const edits = distance(wanted, candidate.toLowerCase());
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest === undefined ? '' : ` Did you mean ${show(nearest)}?`;
}
