/** Readers for what several of MatchFlow's objects share. */
import { InvalidData, show } from '../../model/errors';
import type { Extra, Side } from '../../model/messages';
import { decimal, epochTime, extraOf, optional, type Fields } from '../../model/read';

export function side(value: unknown, what: string): Side {
  if (value === 'Buy') return 'buy';
  if (value === 'Sell') return 'sell';
  throw new InvalidData(`${what} must be "Buy" or "Sell", not ${show(value)}`);
}

export function timeOf(push: Fields): number | null {
  return optional(epochTime, push.timestamp, "a push's timestamp");
}

/** Makes a reader of `extra`. The server spells a decimal as `0`, `0E-18` or `1E+3`, and flows get one kind of text. */
export function extraReader(used: readonly string[], decimals: readonly string[] = []): (data: Fields) => Extra {
  const skipped = new Set(used);
  return (data) => {
    const extra = extraOf(data, skipped);
    for (const name of decimals) {
      const value = extra[name];
      if (value !== undefined && value !== null) extra[name] = decimal(value, name);
    }
    return extra;
  };
}
