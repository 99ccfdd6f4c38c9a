/** Pieces of status text. */

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Joins the parts that are there. Data that is not from a real market says so first. */
export function statusText(origin: unknown, ...parts: (string | false)[]): string {
  return [(origin === 'demo' || origin === 'replay') && origin, ...parts].filter(Boolean).join(' · ');
}
