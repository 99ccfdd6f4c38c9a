import type { Health } from '../model/health';
import type { VenueClient } from './client';
import { worst } from './condition';
import type { Lane } from './lane';
import type { Watch } from './watch';

export function describeHealth(client: VenueClient, lanes: Lane[], watches: Watch[]): Health {
  const now = Date.now();
  const { counters } = client;
  const redact = (reason: string | null = null): string | null => reason && client.redact(reason);
  // With no socket, subscriptions that could not even be asked for tell the story.
  const condition = worst((lanes.length > 0 ? lanes : watches).map((each) => each.condition));
  // Nodes that ask for the same thing share one subscription, and it is listed once.
  const distinct = new Map(watches.map((watch) => [watch.feed ?? JSON.stringify(watch.request), watch]));
  return {
    type: 'health',
    venue: client.venue.id,
    symbol: null,
    time: null,
    received: now,
    origin: client.origin,
    state: condition?.state ?? 'idle',
    reason: redact(condition?.reason),
    sockets: lanes.filter((lane) => lane.connection?.isReady).length,
    reconnects: counters.reconnects,
    messages: counters.messages,
    messagesPerSecond: counters.messagesPerSecond(now),
    lag: watches.reduce((most, { watcher }) => Math.max(most, watcher.lag()), 0),
    gaps: counters.gaps,
    mismatches: counters.mismatches,
    invalid: counters.invalid,
    subscriptions: [...distinct.values()].map(({ request, plan, feed, condition }) => ({
      channel: request.channel,
      symbol: plan ? plan.symbol : request.symbol,
      account: plan?.account ?? request.account,
      state: condition.state,
      reason: redact(condition.reason),
      age: feed?.dataAt ? now - feed.dataAt : null,
    })),
  };
}
