import { graphqlSync } from 'graphql';
import type { Simulator, SimulatorOptions } from '../../../model/simulator';
import { serve, type Exchange, type Loses } from '../../../simulation/server';
import { Client, type Rules, type Running } from './client';
import { schema } from './schema';
import { SET_EXCHANGE, Stock, type Listing } from './stock';

const LISTINGS: Listing[] = [
  { stockId: 15594, symbol: 'KBANK', name: 'Kasikornbank', price: 15250, tick: 50 },
  { stockId: 236032, symbol: 'PTTEP', name: 'PTT Exploration and Production', price: 15750, tick: 50 },
  { stockId: 900001, symbol: 'AOT', name: 'Airports of Thailand', price: 6825, tick: 25 },
];
const PROTOCOLS: Record<string, string[]> = { legacy: ['graphql-ws'], modern: ['graphql-transport-ws'] };
const LONGEST_PAGE = 200;

interface StocksInput {
  filter: { exchangeIdEq?: number; symbolIn?: string[] };
  limit?: number;
  offset?: number;
}

function listStocks(listings: Listing[], { filter, limit = 20, offset = 0 }: StocksInput): object[] {
  return listings
    .filter(
      ({ symbol }) =>
        (filter.exchangeIdEq ?? SET_EXCHANGE) === SET_EXCHANGE && (filter.symbolIn?.includes(symbol) ?? true),
    )
    .slice(offset, offset + Math.min(limit, LONGEST_PAGE))
    .map(({ stockId, symbol, name }) => ({ stockId, symbol, exchangeId: SET_EXCHANGE, company: { name } }));
}

function openExchange(options: SimulatorOptions, loses: Loses): Exchange {
  const { seed = 1, moreInstruments = 0, credentials, settings = {} } = options;
  const madeUp = Array.from({ length: moreInstruments }, (_, index) => {
    return { stockId: 910000 + index, symbol: `DEMO${index}`, name: `Demo ${index}`, price: 5000, tick: 25 };
  });
  const listings = [...LISTINGS, ...madeUp];
  const stocks = new Map(listings.map((listing, index) => [listing.stockId, new Stock(listing, seed * 7919 + index)]));
  const readers = new Map(listings.map(({ stockId }) => [stockId, new Set<Running>()]));
  const spoken = PROTOCOLS[String(settings.protocol)] ?? Object.values(PROTOCOLS).flat();
  const clockOffset = settings.timeZone === 'bangkok' ? 7 * 3_600_000 : 0;
  let rowNo = 1_000_000;

  const sendBook = ({ listing }: Stock, running: Running, frame: object): void => {
    if (!loses(String(listing.stockId), listing.symbol)) running.publish(frame);
  };
  const rules: Rules = {
    authorized: ({ 'x-api-key': key, authorization: token }) =>
      credentials
        ? (key !== undefined && key === credentials.apiKey) || (token !== undefined && token === credentials.token)
        : true,
    check(stockIds) {
      const unknown = stockIds.find((id) => !stocks.has(id));
      if (unknown !== undefined) throw new Error(`unknown stock ${unknown}`);
    },
    started(running) {
      for (const id of running.stockIds) {
        const stock = stocks.get(id) as Stock;
        readers.get(id)?.add(running);
        if (running.field === 'bidOffer') sendBook(stock, running, stock.snapshot());
      }
    },
    stopped: (running) => running.stockIds.forEach((id) => readers.get(id)?.delete(running)),
  };

  return {
    path: '/v1/websocket/graphql',
    restPath: '/v1/profile/graphql',
    credentials: credentials ?? { apiKey: 'demo-key' },
    symbols: listings.map(({ stockId }) => String(stockId)),
    protocol: (offered) => offered.find((name) => spoken.includes(name)) ?? false,
    accept: (socket) => void new Client(socket, rules),
    rest({ method, url, headers, body }) {
      if (method !== 'POST' || url.pathname !== '/v1/profile/graphql') return undefined;
      if (!rules.authorized(headers)) return { status: 403, body: '{"message":"Forbidden"}' };
      const { query, variables } = JSON.parse(body) as { query: string; variables?: Record<string, unknown> };
      const rootValue = { stocks: ({ input }: { input: StocksInput }) => listStocks(listings, input) };
      return { body: JSON.stringify(graphqlSync({ schema, source: query, variableValues: variables, rootValue })) };
    },
    step() {
      for (const [id, stock] of stocks) {
        const { change, prints } = stock.step();
        const prices = prints.map((print) => stock.stockPrice(print, (rowNo += 3), clockOffset));
        for (const running of readers.get(id) ?? []) {
          if (running.field === 'bidOffer') sendBook(stock, running, change);
          else for (const price of prices) running.publish(price);
        }
      }
    },
    book(symbol) {
      const stock = stocks.get(listings.find((listing) => listing.symbol === symbol)?.stockId ?? Number(symbol));
      if (!stock) throw new Error(`The simulator has no stock ${symbol}.`);
      return stock.book();
    },
    subscriptions: () => [...readers].flatMap(([id, all]) => [...all].map(({ field }) => `${field} ${id}`)),
  };
}

export function startSimulator(options: SimulatorOptions = {}): Promise<Simulator> {
  return serve(options, (loses) => openExchange(options, loses));
}
