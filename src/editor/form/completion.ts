/** Menus of values that open under a text field. */
import type { Completion } from '../red';

export function attachCompletion(input: JQuery, find: (text: string) => Completion[] | Promise<Completion[]>): void {
  input.autoComplete({
    minLength: 0,
    // An answer that comes after the user has moved on must not open a menu.
    search: (text, done) => void Promise.resolve(find(text)).then((found) => done(input.is(':focus') ? found : [])),
  });
  // Node-RED opens the menu on a key only, and an empty field is where it helps most.
  input.on('click', () => {
    if (input.val() === '') input.trigger('keyup');
  });
}

/** Those that hold the text, with an exact match first, and then those that start with it. */
export function rank<T>(items: readonly T[], text: string, namesOf: (item: T) => readonly string[]): T[] {
  const wanted = text.toLowerCase();
  const ranks: T[][] = [[], [], []];
  for (const item of items) {
    const names = namesOf(item).map((name) => name.toLowerCase());
    if (names.includes(wanted)) ranks[0].push(item);
    else if (names[0].startsWith(wanted)) ranks[1].push(item);
    else if (names.some((name) => name.includes(wanted))) ranks[2].push(item);
  }
  return ranks.flat();
}

export function suggest(input: JQuery, suggestions: readonly string[]): void {
  attachCompletion(input, (text) =>
    rank(suggestions, text.trim(), (value) => [value]).map((value) => ({ value, label: value })),
  );
}
