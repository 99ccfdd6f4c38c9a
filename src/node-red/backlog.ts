/** Counts, for each node downstream, the messages of one replay run that it has received and not yet finished. */
import type { Node, NodeAPI } from 'node-red';

interface HookEvent {
  msg?: { replay?: unknown };
  destination?: { node?: Node };
  node?: { node?: Node };
}

/** The typings lack hook labels, and the test helper lacks hooks. */
interface Hooks {
  add(name: string, handler: (event: HookEvent) => void): void;
  remove(name: string): void;
}

interface Load {
  count: number;
  held: WeakSet<object>;
}

/** A node that is closed by a deploy never finishes what it held. Close handlers cannot be removed, so each gets one. */
const isOpen = new WeakMap<Node, boolean>();

function watchClose(node: Node): void {
  if (isOpen.has(node)) return;
  isOpen.set(node, true);
  node.on('close', () => void isOpen.set(node, false));
}

/** Nodes in the style before Node-RED 1.0 never say that they are done. Should this field go, none is waited for. */
function reportsDone(node: Node): boolean {
  return ((node as Node & { _expectedDoneCount?: number })._expectedDoneCount ?? 0) > 0;
}

export class Backlog {
  private readonly hooks: Hooks | undefined;
  private readonly loads = new Map<Node, Load>();
  private closed = false;

  /** The hooks see every message in this Node-RED, so they are there only while a replay runs. */
  constructor(
    RED: NodeAPI,
    private readonly run: string,
    private readonly limit: number,
  ) {
    this.hooks = limit > 0 ? RED.hooks : undefined;
    this.hooks?.add(`onReceive.replay-${run}`, (event) => this.received(event));
    this.hooks?.add(`onComplete.replay-${run}`, (event) => this.completed(event));
  }

  /** A node that is at the limit. */
  slowNode(): Node | null {
    for (const [node, { count }] of this.loads) {
      if (!isOpen.get(node)) this.loads.delete(node);
      else if (count >= this.limit) return node;
    }
    return null;
  }

  close(): void {
    if (!this.closed) this.hooks?.remove(`*.replay-${this.run}`);
    this.closed = true;
  }

  private received({ msg, destination }: HookEvent): void {
    const node = destination?.node;
    if (msg?.replay !== this.run || !node || !reportsDone(node)) return;
    let load = this.loads.get(node);
    if (!load) {
      load = { count: 0, held: new WeakSet() };
      this.loads.set(node, load);
      watchClose(node);
    }
    if (!load.held.has(msg)) load.count++;
    load.held.add(msg);
  }

  private completed({ msg, node }: HookEvent): void {
    const load = node?.node && this.loads.get(node.node);
    if (msg && load?.held.delete(msg)) load.count--;
  }
}
