/** Lists of symbols, as people type and paste them. */
import { Refusal, show } from './errors';
import { LIMITS } from './limits';

// \s covers the byte order mark and no-break spaces; the zero-width characters come with text copied from pages.
const SEPARATORS = /[\s,;\u200b\u2060]+/;
const QUOTED = /^(["'])(.*)\1$/;

/** The distinct symbols in a text, a number, or a list of those. */
export function parseSymbols(input: unknown): string[] {
  const symbols = new Set<string>();
  for (const item of Array.isArray(input) ? (input as unknown[]) : [input]) {
    if (item === undefined || item === null) continue;
    if (typeof item !== 'string' && !Number.isSafeInteger(item)) {
      throw new Refusal(`Symbols must be text, whole numbers or a list of those, not ${show(item)}.`);
    }
    for (const word of (typeof item === 'string' ? item : JSON.stringify(item)).split(SEPARATORS)) {
      const symbol = word.replace(QUOTED, '$2');
      if (symbol.length > LIMITS.symbolLength) {
        throw new Refusal(`The symbol ${show(symbol)} is longer than the limit of ${LIMITS.symbolLength} characters.`);
      }
      if (symbol !== '') symbols.add(symbol);
      checkSymbolCount(symbols.size);
    }
  }
  return [...symbols];
}

export function checkSymbolCount(count: number): void {
  if (count > LIMITS.symbolsPerNode) {
    throw new Refusal(
      `That is more than the limit of ${LIMITS.symbolsPerNode} symbols in one node. Use several nodes.`,
    );
  }
}

/** Splits `<venue>/<symbol>`. A symbol may hold a slash of its own, so only a known venue counts as a prefix. */
export function splitVenue(text: string, venues: readonly string[]): { venue: string | null; symbol: string } {
  const slash = text.indexOf('/');
  const prefix = text.slice(0, Math.max(slash, 0)).toLowerCase();
  return venues.includes(prefix) ? { venue: prefix, symbol: text.slice(slash + 1) } : { venue: null, symbol: text };
}
