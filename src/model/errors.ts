/** Data that is not what it should be: a venue's frame, or a flow's message. */
export class InvalidData extends Error {
  override readonly name: string = 'InvalidData';
}

/** A venue's own numbering shows that a frame was missed. */
export class Gap extends InvalidData {
  override readonly name: string = 'Gap';
}

/** A request or setting that cannot work as it stands, so that trying again is of no use. */
export class Refusal extends Error {
  override readonly name: string = 'Refusal';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Cuts outside text to one short line, for a log or a status. */
export function clip(text: string, length = 300): string {
  const line = text.slice(0, length).replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');
  return text.length > length ? `${line}…` : line;
}

/** Names any value briefly, for an error message. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (value === undefined) return 'nothing';
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint') return String(value);
  if (value === null) return 'null';
  return Array.isArray(value) ? 'a list' : 'an object';
}
