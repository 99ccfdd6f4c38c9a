import { LIMITS } from '../model/limits';
import { NUMBERS_SETTING } from '../model/numbers';
import type { SettingTable } from '../model/settings';

export const ORDER_BOOK_SETTINGS = {
  depth: {
    kind: 'number',
    label: 'Depth',
    default: 10,
    min: 0,
    max: LIMITS.levelsPerSide,
    integer: true,
    unit: 'levels',
    hint: 'How many levels of each side to send. 0 sends all.',
  },
  interval: {
    kind: 'number',
    label: 'Interval',
    default: 0,
    min: 0,
    max: 86_400_000,
    unit: 'ms',
    hint: 'Sends each book at most this often, and always its last state. 0 sends every update.',
  },
  group: {
    kind: 'decimal',
    label: 'Group by',
    default: '',
    sign: 'not-negative',
    placeholder: 'a price step, such as 0.5',
    hint: 'Adds levels up by price step: bids round down, and asks up.',
  },
  maxAge: {
    kind: 'number',
    label: 'Max age',
    default: 15,
    min: 0,
    max: 604_800,
    unit: 's',
    hint: 'A book with no newer message is stale. Quiet streams send a heartbeat every 5 s. 0 turns this off.',
  },
  numbers: NUMBERS_SETTING,
  imbalanceLevels: {
    kind: 'number',
    label: 'Imbalance',
    default: 0,
    min: 0,
    max: LIMITS.levelsPerSide,
    integer: true,
    unit: 'levels',
    hint: 'Weighs bids against asks over this many levels, from -1 to 1. 0 turns this off.',
  },
  fillSize: {
    kind: 'decimal',
    label: 'Fill size',
    default: '',
    sign: 'positive',
    placeholder: 'a size, such as 1000',
    hint: 'Adds the average price and slippage of buying and of selling this much.',
  },
  weightedMid: { kind: 'flag', label: 'Add the size-weighted mid price', default: false },
  cumulative: { kind: 'flag', label: 'Add the cumulative size at each level', default: false },
} as const satisfies SettingTable;
