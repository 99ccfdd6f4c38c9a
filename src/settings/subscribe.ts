import { NUMBERS_SETTING } from '../model/numbers';
import type { SettingTable } from '../model/settings';
import { CHANNELS } from '../model/venue';

/** Besides these, the node has `venue`, `symbols` and the options that its venue declares for the channel. */
export const SUBSCRIBE_SETTINGS = {
  channel: {
    kind: 'choice',
    label: 'Channel',
    default: 'book',
    choices: Object.fromEntries(CHANNELS.map((channel) => [channel, channel])),
  },
  account: { kind: 'text', label: 'Account', default: '' },
  numbers: NUMBERS_SETTING,
  silentAfter: {
    kind: 'number',
    label: 'Silent after',
    default: 0,
    min: 0,
    max: 604_800,
    unit: 's',
    hint: 'Reports a symbol as silent after this long without data. 0 never does.',
  },
  includeRaw: { kind: 'flag', label: 'Add what the venue sent, as msg.raw', default: false },
} as const satisfies SettingTable;
