/**
 * 21X on loopback. Two `settings` choose among the published forms: `spelling` is `sdk` (the default) or `docs`, and
 * `event` is `string` (the default) or `array`.
 */
import type { Simulator, SimulatorOptions } from '../../../model/simulator';
import { serve, type RestCall, type RestReply } from '../../../simulation/server';
import { Broker, PROTOCOL } from './broker';
import { DEMO_CREDENTIALS } from './gate';
import { listPairs, type Pair } from './pairs';

const PAGE_SIZE = 100;
const USUAL_MAX_ORDERS = 10;
const ROUTE = /^\/api\/v1\/tradingpairs(?:\/([^/]+)(?:\/(orderbook|tradeinfo))?)?$/;

function page(pairs: readonly Pair[], start: number): object {
  const end = start + PAGE_SIZE;
  return {
    items: pairs.slice(start, end).map((pair) => pair.details()),
    next_cursor: end < pairs.length ? String(end) : null,
    total_count: pairs.length,
  };
}

function answer(pairs: readonly Pair[], { method, url }: RestCall): object | undefined {
  const route = ROUTE.exec(url.pathname);
  if (!route || method !== 'GET') return undefined;
  const [, id, detail] = route;
  if (id === undefined) return page(pairs, Number(url.searchParams.get('cursor')));
  const pair = pairs.find((candidate) => candidate.id === id);
  if (detail === 'orderbook') return pair?.topOrders(Number(url.searchParams.get('max') ?? USUAL_MAX_ORDERS));
  return detail === 'tradeinfo' ? pair?.tradeInfo() : pair?.details();
}

export function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  const { seed = 1, moreInstruments = 0, settings = {}, credentials } = options;
  const pairs = listPairs(moreInstruments, seed, settings.spelling === 'docs' ? 'docs' : 'sdk');
  const byName = new Map(pairs.flatMap((pair) => [pair.symbol, pair.joined, pair.id].map((name) => [name, pair])));
  const broker = new Broker({ credentials, eventLists: settings.event === 'array' });

  return serve(options, (loses) => ({
    path: '/event/realtime',
    restPath: '/api/v1',
    credentials: credentials ?? DEMO_CREDENTIALS,
    symbols: pairs.map((pair) => pair.symbol),
    protocol: (offered) => offered.includes(PROTOCOL) && PROTOCOL,
    accept: (socket, request) => broker.accept(socket, request),
    subscriptions: () => broker.subscriptions(),
    rest(call): RestReply | undefined {
      const reply = answer(pairs, call);
      return reply && { body: JSON.stringify(reply) };
    },
    book(symbol) {
      const pair = byName.get(symbol);
      if (!pair) throw new Error(`The 21X simulator has no pair "${symbol}".`);
      return pair.book();
    },
    step() {
      for (const pair of pairs) {
        const traded = pair.step();
        const tail = `bytradingpair/${pair.joined}`;
        const withheld = (): boolean => loses(pair.symbol, pair.joined, pair.id);
        broker.broadcast(`/orderbook/${tail}`, () => pair.bookEvent(), withheld);
        broker.broadcast(`/ticker/${tail}`, () => pair.tickerEvent());
        if (!traded) continue;
        // The documentation uses both spellings of the orders namespace.
        for (const name of ['orders', 'order', 'trades']) {
          broker.broadcast(`/${name}/${tail}`, () => pair.placeholderEvent(name));
        }
      }
    },
  }));
}
