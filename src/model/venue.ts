/** What a venue offers, as plain data. The editor, the validation and the docs all read this one declaration. */
import type { MarketData } from './messages';
import type { Setting, SettingTable } from './settings';

export const CHANNELS = [
  'book',
  'trades',
  'ticker',
  'candles',
  'orders',
  'fills',
  'balances',
  'positions',
  'transfers',
  'liquidations',
  'raw',
] as const;
export type Channel = (typeof CHANNELS)[number];

export interface ChannelDeclaration {
  /** The venue's own name for it, as the docs show it. */
  upstream: string;
  emits: MarketData['type'];
  /** With `optional` and no symbols, the node makes one subscription whose symbol is null. */
  symbols: 'required' | 'optional' | 'none';
  account?: 'required' | 'optional';
  /** Further properties of the subscribe node. Those that a channel does not declare are ignored. */
  options?: SettingTable;
  /** Neither the stream nor REST gives a first value. */
  changesOnly?: boolean;
}

export interface Preset {
  label: string;
  url: string;
  restUrl?: string;
  /** Settings that the preset fixes, whatever the node says. */
  settings?: Readonly<Record<string, string>>;
}

export interface CredentialDeclaration extends Pick<Setting, 'label' | 'hint' | 'when'> {
  /** The editor offers an upload, and stores the file as base64. */
  file?: boolean;
}

export interface VenueDeclaration {
  /** As in payloads and topics. The config node's type is `market-<id>`. */
  id: string;
  label: string;
  /** The environments besides `demo` and `custom`. */
  presets: Readonly<Record<string, Preset>>;
  /** The config node's own properties. */
  settings: SettingTable;
  credentials: Readonly<Record<string, CredentialDeclaration>>;
  channels: Readonly<Partial<Record<Channel, ChannelDeclaration>>>;
  /** What `market-request` can ask beyond `snapshot` and `health`. */
  operations: readonly ('instruments' | 'query' | 'publish')[];
  /** What the simulator serves. */
  demo: Pick<Preset, 'settings'> & { symbols: readonly string[]; account?: string };
}
