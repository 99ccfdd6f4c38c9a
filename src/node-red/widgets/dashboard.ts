/** All that is assumed about @flowfuse/node-red-dashboard. The tests pin it against the real one. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../model/errors';
import { isFields, type Fields } from '../../model/read';
import type { SettingTable } from '../../model/settings';
import type { Frame } from '../../widgets/frame';
import type { Message, NodeContext } from '../define';

type InputListener = (msg: Message, send: () => void, done: (error?: unknown) => void) => void;

interface Emitter {
  emit(event: string, msg: { payload: Frame }, node?: unknown): void;
}

interface Group {
  getBase(): (Emitter & { uiShared?: { contribs?: unknown } | null }) | null;
  register(node: object, config: object, hooks: object): void;
}

interface Manifest {
  name: string;
  'node-red-dashboard-2': { widgets: Record<string, { output: string; component: string }> };
}

export interface Browser {
  /** What the dashboard says of the sender, for `msg._client`. */
  client: unknown;
  reply(frame: Frame): void;
}

export interface Dashboard {
  broadcast(frame: Frame): void;
  /** Applies the properties that every widget of the dashboard takes, and says whether the message had any. */
  control(msg: Message): boolean;
}

export type Context = Omit<NodeContext<SettingTable>, 'settings'> & { settings: object };

const ROOT = join(__dirname, '../../..');
const CONTROLS = ['enabled', 'visible', 'class', 'ui_update'];

function findGroup({ RED, config }: Context): Group {
  const group = typeof config.group === 'string' ? (RED.nodes.getNode(config.group) as Partial<Group> | null) : null;
  if (typeof group?.register === 'function' && typeof group.getBase === 'function') return group as Group;
  throw new Refusal(
    'No dashboard group. Install @flowfuse/node-red-dashboard if it is missing, then open this node and choose a group.',
  );
}

/**
 * The dashboard looks for widgets only in packages that have "node-red-dashboard-2-" in their name, so this one adds
 * itself to the list. That list is private, and may move.
 */
function announce({ RED, node, warn }: Context, contribs: unknown): void {
  if (RED.settings.disableEditor || (RED.settings.httpAdminRoot as unknown) === false) {
    warn(
      "Browsers cannot load this widget, because Node-RED serves a widget's code only with its editor. In settings.js, " +
        'remove "disableEditor: true" and "httpAdminRoot: false", and protect the editor with adminAuth.',
    );
  }
  if (!isFields(contribs) || !Object.isExtensible(contribs)) {
    return warn(
      'This version of @flowfuse/node-red-dashboard did not let the widget register itself. If it is missing from ' +
        `the page, add nodesDir: [${JSON.stringify(ROOT)}] to settings.js and restart Node-RED.`,
    );
  }
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')) as Manifest;
  const { output, component } = manifest['node-red-dashboard-2'].widgets[node.type];
  contribs[node.type] ??= { package: manifest.name, name: node.type, src: output, component };
}

/** Puts the node into its group. `onRequest` gets whatever a browser sends, unchecked. */
export function joinDashboard(context: Context, onRequest: (request: unknown, browser: Browser) => void): Dashboard {
  const { node, config, settings } = context;
  const group = findGroup(context);
  const base = group.getBase();
  if (!base) throw new Refusal("The group's page belongs to no dashboard. Open the page and choose its UI.");
  announce(context, base.uiShared?.contribs);

  // The dashboard would send every input to every browser. This stand-in keeps its listener off the node.
  let listener: InputListener | undefined;
  const standIn = Object.assign(Object.create(node) as object, {
    on(event: string, callback: InputListener & (() => void)): void {
      if (event === 'input') listener = callback;
      else node.on(event as 'close', callback);
    },
  });
  const event = `msg-input:${node.id}`;
  const ignore = (): void => undefined;
  group.register(
    standIn,
    { ...config, ...settings },
    {
      onInput: ignore,
      // Without this, any browser could send any message from the node's output.
      onSend: ignore,
      onChange: (msg: Fields, request: unknown, socket: Emitter) =>
        onRequest(request, { client: msg._client, reply: (frame) => socket.emit(event, { payload: frame }) }),
    },
  );

  return {
    broadcast: (frame) => base.emit(event, { payload: frame }, node),
    control(msg) {
      const names = CONTROLS.filter((name) => msg[name] !== undefined);
      if (names.length === 0) return false;
      const controls = Object.fromEntries([...names, '_client'].map((name) => [name, msg[name]]));
      listener?.(controls, ignore, (error) => error && context.error(error, msg));
      return true;
    },
  };
}
