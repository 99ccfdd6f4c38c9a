import type { Fields } from './read';

/** The `reason` of the `feed-status` that follows a replay's last trade of a symbol. */
export const REPLAY_ENDED = 'the replay ended';

export function endsReplay(payload: Fields): boolean {
  return payload.type === 'feed-status' && payload.origin === 'replay' && payload.reason === REPLAY_ENDED;
}
