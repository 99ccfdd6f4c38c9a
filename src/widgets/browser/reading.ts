/** The line of values above a chart, and the keys that move through them. */
import { h, type VNode } from 'vue';

export function reading(name: string, value: string, look?: string): VNode {
  return h('span', [h('span', { class: 'mkt-muted' }, `${name} `), h('span', { class: look }, value)]);
}

/** Where a key moves a cursor among `count` points: undefined for another key, and null for Escape. */
export function stepCursor(event: KeyboardEvent, at: number, count: number): number | null | undefined {
  if (event.key === 'Escape') return null;
  const targets: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: count - 1 };
  if (count === 0 || !Object.hasOwn(targets, event.key)) return undefined;
  event.preventDefault();
  return Math.max(0, Math.min(count - 1, targets[event.key]));
}
