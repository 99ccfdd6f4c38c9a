import type { NumberSetting, SettingTable, TextSetting } from '../model/settings';

const symbol = {
  kind: 'text',
  label: 'Symbol',
  default: '',
  placeholder: 'the first that arrives',
  hint: 'The instrument to show until a select message names another, as KBANK or avantis/KBANK.',
} as const satisfies TextSetting;

const rate = {
  kind: 'number',
  label: 'Redraws',
  default: 4,
  min: 1,
  max: 20,
  unit: 'a second',
  hint: 'The most that browsers are sent. The last state is always shown.',
} as const satisfies NumberSetting;

const maxAge = {
  kind: 'number',
  label: 'Stale after',
  default: 15,
  min: 1,
  max: 86_400,
  unit: 's',
  hint: 'For when books stop arriving. A quiet book stays live while its order book node holds it as live.',
} as const satisfies NumberSetting;

const quietAfter = {
  kind: 'number',
  label: 'Quiet after',
  default: 60,
  min: 0,
  max: 604_800,
  unit: 's',
  hint: 'Shows "Quiet" in place of "Live" after this long without data. 0 never does.',
} as const satisfies NumberSetting;

function most(label: string, usual: number, max: number, hint: string): NumberSetting {
  return { kind: 'number', label, default: usual, min: 1, max, integer: true, hint };
}

/** Besides these, each widget has the dashboard's `group`, `order`, `width` and `height`. */
export const WIDGET_SETTINGS = {
  'ui-market-ladder': {
    symbol,
    depth: most('Levels', 10, 100, 'The most on each side. Fewer show when the widget is too low for them.'),
    maxAge,
    rate,
  },
  'ui-market-depth': {
    symbol,
    depth: most('Levels', 100, 500, 'The most on each side. The order book node must send that many.'),
    maxAge,
    rate,
  },
  'ui-market-candles': {
    symbol,
    history: most('Candles', 500, 5000, 'How many are kept. The oldest go first.'),
    volume: { kind: 'flag', label: 'Show volume', default: true },
    quietAfter,
    rate,
  },
  'ui-market-trades': {
    symbol,
    history: most('Trades', 50, 500, 'How many are kept. The oldest go first.'),
    quietAfter,
    rate,
  },
  'ui-market-tickers': {
    rows: most('Rows', 100, 1000, 'The most instruments in the list.'),
    sort: {
      kind: 'choice',
      label: 'Sort by',
      default: 'symbol',
      choices: { symbol: 'symbol', venue: 'venue, then symbol', change: 'change, highest first', arrival: 'arrival' },
    },
    quietAfter,
    rate,
  },
} as const satisfies Record<string, SettingTable>;

export type WidgetType = keyof typeof WIDGET_SETTINGS;
