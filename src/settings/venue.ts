import type { ChoiceSetting, SettingTable, TextSetting } from '../model/settings';
import type { VenueDeclaration } from '../model/venue';

export interface ConnectionSettings extends SettingTable {
  environment: ChoiceSetting;
  url: TextSetting;
  restUrl: TextSetting;
}

/** What every config node has, besides `name`, `tls` and its venue's own properties. */
export function connectionSettings(venue: VenueDeclaration): ConnectionSettings {
  const presets = Object.entries(venue.presets).map(([name, preset]): [string, string] => [name, preset.label]);
  const when = { environment: ['custom'] };
  return {
    environment: {
      kind: 'choice',
      label: 'Environment',
      default: 'demo',
      choices: { demo: 'Demo (simulated, no account)', ...Object.fromEntries(presets), custom: 'Custom address' },
    },
    url: { kind: 'text', label: 'URL', default: '', required: true, placeholder: 'wss://…', when },
    restUrl: {
      kind: 'text',
      label: 'REST URL',
      default: '',
      placeholder: 'https://…',
      hint: 'Optional. It adds names, checks and starting values.',
      when,
    },
  };
}
