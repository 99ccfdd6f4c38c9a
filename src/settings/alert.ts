import type { SettingTable } from '../model/settings';

export const ALERT_SETTINGS = {
  field: {
    kind: 'text',
    label: 'Field',
    default: 'price',
    suggestions: [
      ...['price', 'size', 'last', 'bid', 'ask', 'change', 'changePercent', 'mark', 'fundingRate', 'openInterest'],
      ...['mid', 'spread', 'bestBid', 'bestAsk', 'open', 'high', 'low', 'close', 'volume', 'vwap', 'trades'],
    ],
    pattern: { regex: '^[^\\s.[\\]]+(\\.[^\\s.[\\]]+|\\[\\d+\\])*$', means: 'a name such as mid, or bids[0][1]' },
    hint: 'Any field of the payload. "price" also stands for a ticker’s last, a book’s mid and a candle’s close.',
  },
  direction: {
    kind: 'choice',
    label: 'Direction',
    default: 'above',
    choices: { above: 'rises above the level', below: 'falls below the level', both: 'crosses either way' },
  },
  level: { kind: 'decimal', label: 'Level', default: '', required: true, placeholder: '152.5' },
  margin: {
    kind: 'decimal',
    label: 'Margin',
    default: '0',
    sign: 'not-negative',
    hint: 'After an alert, the value must go back this far beyond the level before it can fire again.',
  },
} as const satisfies SettingTable;
