/** The nodes whose form is their table of settings and no more. */
import type { SettingTable } from '../../model/settings';
import { ALERT_SETTINGS } from '../../settings/alert';
import { CANDLES_SETTINGS } from '../../settings/candles';
import { CHECKSUM_VERIFY_SETTINGS } from '../../settings/checksum-verify';
import { ORDER_BOOK_SETTINGS } from '../../settings/order-book';
import { RECORD_SETTINGS } from '../../settings/record';
import { REPLAY_SETTINGS } from '../../settings/replay';
import type { NodeSpec } from '../form/definition';
import { asText, defaultsOf, layOut } from '../form/fields';
import { CATEGORY, COLOURS } from './palette';

interface Looks<T> {
  title: string;
  color: string;
  input: string;
  outputs: readonly string[];
  /** The label of a node without a name, if it says more than the title. */
  describe?(values: Record<keyof T, string>): string;
}

function plainNode<T extends SettingTable>(table: T, looks: Looks<T>): NodeSpec {
  return {
    category: CATEGORY,
    color: looks.color,
    paletteLabel: looks.title,
    ...(looks.outputs.length === 0 && { align: 'right' }),
    inputs: 1,
    outputs: looks.outputs.length,
    inputLabels: looks.input,
    outputLabels: (index) => looks.outputs[index],
    label() {
      const texts = Object.entries(layOut(table, this).known).map(([name, value]) => [name, asText(value)]);
      return this.name || looks.describe?.(Object.fromEntries(texts) as Record<keyof T, string>) || looks.title;
    },
    form: { defaults: defaultsOf(table), fields: (values) => layOut(table, values).fields },
  };
}

const baseName = (path: string): string => path.replace(/^.*[\\/]/, '');

export const PLAIN_NODES: Record<string, NodeSpec> = {
  'market-checksum-verify': plainNode(CHECKSUM_VERIFY_SETTINGS, {
    title: 'verify',
    color: COLOURS.book,
    input: 'book-update or book',
    outputs: ['what was checked', 'checksum-mismatch, resync-request'],
    describe: ({ onMismatch }) => (onMismatch === 'warn' ? 'verify (warn only)' : ''),
  }),
  'market-order-book': plainNode(ORDER_BOOK_SETTINGS, {
    title: 'order book',
    color: COLOURS.book,
    input: 'book-update',
    outputs: ['book', 'resync-request'],
    describe: ({ group }) => (group && group !== '0' ? `order book by ${group}` : ''),
  }),
  'market-candles': plainNode(CANDLES_SETTINGS, {
    title: 'candles',
    color: COLOURS.analysis,
    input: 'trade',
    outputs: ['candle'],
    describe: ({ by, size }) =>
      by === 'time' ? `${size}${/\d$/.test(size) ? 's' : ''} candles` : `candles by ${by} (${size})`,
  }),
  'market-alert': plainNode(ALERT_SETTINGS, {
    title: 'alert',
    color: COLOURS.analysis,
    input: 'ticker, book, trade or candle',
    outputs: ['alert'],
    describe: ({ field, direction, level }) =>
      level && `${field} ${direction === 'both' ? 'crosses' : direction} ${level}`,
  }),
  'market-record': plainNode(RECORD_SETTINGS, {
    title: 'record',
    color: COLOURS.recording,
    input: 'any market message',
    outputs: [],
    describe: ({ file }) => file && `record ${baseName(file)}`,
  }),
  'market-replay': plainNode(REPLAY_SETTINGS, {
    title: 'replay',
    color: COLOURS.recording,
    input: 'msg.action: start or stop',
    outputs: ['what was recorded'],
    describe: ({ file }) => file && `replay ${baseName(file)}`,
  }),
};
