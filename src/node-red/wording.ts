/** Pieces of status text. */
import { clip } from '../model/errors';

/** Short enough that the status line never cuts off the mark that follows. */
const LONGEST_STORY = 110;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Joins the parts that are there, and marks data that is not from a real market. */
export function statusText(origin: unknown, ...parts: (string | false)[]): string {
  const story = parts.filter(Boolean).join(' · ');
  return origin === 'demo' || origin === 'replay' ? `${clip(story, LONGEST_STORY)} (${origin})` : story;
}
