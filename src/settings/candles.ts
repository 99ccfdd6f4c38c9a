import { NUMBERS_SETTING } from '../model/numbers';
import type { SettingTable } from '../model/settings';

export const CANDLES_SETTINGS = {
  by: {
    kind: 'choice',
    label: 'By',
    default: 'time',
    choices: { time: 'time', volume: 'volume', trades: 'number of trades' },
  },
  size: {
    kind: 'text',
    label: 'Size',
    default: '60',
    pattern: { regex: '^[\\d.]+([eE][+-]?\\d+)?\\s*[A-Za-z]*$', means: 'a number, or a period such as 5min' },
    hint: 'By time: seconds, or a period such as 30s, 5min, 1h or 1d. Otherwise the volume, or the number of trades.',
  },
  grace: {
    kind: 'number',
    label: 'Grace',
    default: 1,
    min: 0,
    max: 3600,
    unit: 's',
    hint: 'In a quiet market, how long after its end a candle waits for trades that are still on their way.',
    when: { by: ['time'] },
  },
  emit: {
    kind: 'choice',
    label: 'Send',
    default: 'all',
    choices: { all: 'forming and closed candles', closed: 'closed candles only' },
  },
  numbers: NUMBERS_SETTING,
} as const satisfies SettingTable;
