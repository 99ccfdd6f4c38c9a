import { parseSymbols, splitVenue } from '../model/symbols';
import { venues } from '../venues';

const VENUE_IDS = venues.map((venue) => venue.id);

/** The symbols that concern this venue, and whether any were given at all. */
export function symbolsFor(venue: string, input: unknown): { symbols: string[]; given: boolean } {
  const all = parseSymbols(input).map((text) => splitVenue(text, VENUE_IDS));
  const ours = all.filter((each) => (each.venue ?? venue) === venue && each.symbol !== '');
  return { symbols: [...new Set(ours.map(({ symbol }) => symbol))], given: all.length > 0 };
}
