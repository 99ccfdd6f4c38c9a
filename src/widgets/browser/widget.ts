/** What all five widgets share: the title bar, the states, the theme and the size. */
import { defineComponent, h, onMounted, onUnmounted, reactive, shallowRef } from 'vue';
import type { Component, PropType, Ref, VNode, VNodeArrayChildren } from 'vue';
import type { Origin } from '../../model/messages';
import type { DisplayState, Heading, Row } from '../frame';
import { explain } from '../reasons';
import { useLink, type Link } from './link';
import { usePalette, type Palette } from './theme';
import styles from './widget.css';

export interface Scene<R extends Row> extends Link<R> {
  /** The node's settings, which a deploy may change. */
  settings: () => Record<string, unknown>;
  palette: Readonly<Ref<Palette>>;
  /** The room below the title bar, in pixels. */
  room: Readonly<{ width: number; height: number }>;
}

export interface Drawing {
  body: VNodeArrayChildren;
  /** In place of the instrument. */
  title?: string;
  detail?: string;
  verified?: boolean | null;
  /** Said over the body, when there is nothing to draw. */
  empty?: string | false;
}

const STATES: Record<DisplayState, string> = {
  waiting: '○ Waiting',
  live: '● Live',
  quiet: '○ Quiet',
  stale: '⚠ Stale',
};

function addStyles(): void {
  const id = 'market-streams-styles';
  if (document.getElementById(id)) return;
  document.head.append(Object.assign(document.createElement('style'), { id, textContent: styles }));
}

export function originBadge(origin: Origin | null): VNode | null {
  return origin === null || origin === 'live' ? null : h('span', { class: 'mkt-badge mkt-origin' }, origin);
}

function stateBadge(state: DisplayState, verified: boolean | null = null): VNode {
  const checked = verified !== null && (state === 'live' || state === 'quiet');
  const [look, text] = !checked
    ? [state, STATES[state]]
    : verified
      ? ['live', '✓ Verified']
      : ['stale', '⚠ Bad checksum'];
  return h('span', { class: ['mkt-badge', 'mkt-state', `mkt-${look}`], role: 'status' }, text);
}

function notice({ state, reason }: Heading, subject: string, empty: Drawing['empty']): VNode | null {
  const words = { waiting: `Waiting for ${subject}`, stale: 'Stale', live: empty, quiet: empty }[state];
  if (!words) return null;
  return h('div', { class: 'mkt-notice' }, [h('div', [h('strong', words), reason && h('span', explain(reason))])]);
}

/** `subject` follows "Waiting for". `setup` runs once, and its result on each change. */
export function defineWidget<R extends Row>(subject: string, setup: (scene: Scene<R>) => () => Drawing): Component {
  return defineComponent({
    props: {
      id: { type: String, required: true },
      props: { type: Object as PropType<Record<string, unknown>>, required: true },
      state: { type: Object as PropType<{ enabled?: boolean }>, default: () => ({}) },
    },
    setup(given) {
      addStyles();
      const link = useLink<R>(given.id);
      const palette = usePalette();
      const body = shallowRef<HTMLElement>();
      const room = reactive({ width: 320, height: 360 });
      const observer = new ResizeObserver(([{ contentRect }]) => {
        Object.assign(room, { width: contentRect.width, height: contentRect.height });
      });
      onMounted(() => body.value && observer.observe(body.value));
      onUnmounted(() => observer.disconnect());
      const draw = setup({ ...link, settings: () => given.props, palette, room });

      return () => {
        const heading = link.heading.value;
        const drawing = draw();
        const title = drawing.title ?? heading.symbol ?? '';
        const colours = Object.entries(palette.value).map(([name, colour]) => `--mkt-${name}:${colour}`);
        const attributes = {
          class: ['mkt', { 'mkt-auto': !Number(given.props.height) }],
          style: colours.join(';'),
          'data-state': heading.state,
          'aria-label': `${title} ${subject}`,
        };
        return h('section', attributes, [
          h('div', { class: 'mkt-head' }, [
            h('strong', { class: 'mkt-title', title }, title),
            h('span', { class: 'mkt-detail' }, [heading.venue, drawing.detail].filter(Boolean).join(' · ')),
            originBadge(heading.origin),
            stateBadge(heading.state, drawing.verified),
          ]),
          h('div', { class: 'mkt-body', ref: body, inert: given.state.enabled === false }, [
            h('div', { class: 'mkt-content' }, drawing.body),
            notice(heading, subject, drawing.empty),
          ]),
        ]);
      };
    },
  });
}
