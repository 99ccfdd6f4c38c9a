import { executeSync, getOperationAST, OperationTypeNode, parse, validate, type DocumentNode } from 'graphql';
import type { WebSocket } from 'ws';
import { schema } from './schema';

export type Field = 'bidOffer' | 'stockPrice';

export interface Running {
  readonly field: Field;
  readonly stockIds: readonly number[];
  /** Executes the client's own selection on the event, and sends the result. */
  publish(event: object): void;
}

export interface Rules {
  authorized(payload: Record<string, unknown>): boolean;
  /** Throws for what the venue does not serve. */
  check(stockIds: readonly number[]): void;
  started(running: Running): void;
  stopped(running: Running): void;
}

interface Frame {
  type?: string;
  id?: string;
  payload?: { query: string; variables?: Record<string, unknown> };
}

/** One socket, served as async-graphql serves it: both protocols' frames are understood, and none is acknowledged. */
export class Client {
  private readonly running = new Map<string, Running>();
  private readonly legacy: boolean;
  private initialised = false;

  constructor(
    private readonly socket: WebSocket,
    private readonly rules: Rules,
  ) {
    this.legacy = socket.protocol === 'graphql-ws';
    socket.on('close', () => [...this.running.keys()].forEach((id) => this.stop(id)));
    socket.on('message', (data: Buffer) => {
      try {
        this.receive(JSON.parse(data.toString()) as Frame);
      } catch {
        socket.close(1002, 'unreadable message');
      }
    });
  }

  private receive({ type, id = '', payload }: Frame): void {
    switch (type) {
      case 'connection_init':
        this.initialised = this.rules.authorized(payload ?? {});
        if (this.initialised) return this.send({ type: 'connection_ack' });
        if (this.legacy) return this.send({ type: 'connection_error', payload: { message: 'unauthorized' } });
        return this.socket.close(1002, 'unauthorized');
      case 'start':
      case 'subscribe':
        return this.initialised ? this.start(id, payload) : this.socket.close(1011, 'no handshake yet');
      case 'stop':
      case 'complete':
        if (this.stop(id)) this.send({ type: 'complete', id });
        return;
      case 'ping':
        return this.send({ type: 'pong' });
      case 'pong':
        return;
      case 'connection_terminate':
        return this.socket.close(1000);
      default:
        throw new Error('unknown type');
    }
  }

  private start(id: string, request: Frame['payload']): void {
    this.stop(id);
    const result = (payload: object): void => this.send({ type: this.legacy ? 'data' : 'next', id, payload });
    try {
      const document = parse(request?.query ?? '');
      const variableValues = request?.variables;
      const { field, stockIds } = this.understand(document, variableValues);
      this.rules.check(stockIds);
      const publish = (event: object): void =>
        result(executeSync({ schema, document, variableValues, rootValue: { [field]: event } }));
      const running = { field, stockIds, publish };
      this.running.set(id, running);
      this.rules.started(running);
    } catch (error) {
      result({ data: null, errors: [{ message: (error as Error).message }] });
      this.send({ type: 'complete', id });
    }
  }

  /** Runs the operation once against a root that only notes its arguments. */
  private understand(document: DocumentNode, variableValues?: Record<string, unknown>): Omit<Running, 'publish'> {
    const [invalid] = validate(schema, document);
    if (invalid) throw invalid;
    if (getOperationAST(document)?.operation !== OperationTypeNode.SUBSCRIPTION) throw new Error('not a subscription');
    const asked: Omit<Running, 'publish'>[] = [];
    const note =
      (field: Field) =>
      ({ stockIdIn }: { stockIdIn: number[] }): void =>
        void asked.push({ field, stockIds: stockIdIn });
    const rootValue = { bidOffer: note('bidOffer'), stockPrice: note('stockPrice') };
    const { errors } = executeSync({ schema, document, variableValues, rootValue });
    if (asked.length === 0) throw errors?.[0] ?? new Error('nothing is selected');
    return asked[0];
  }

  private stop(id: string): boolean {
    const running = this.running.get(id);
    if (running) this.rules.stopped(running);
    return this.running.delete(id);
  }

  private send(frame: object): void {
    this.socket.send(JSON.stringify(frame));
  }
}
