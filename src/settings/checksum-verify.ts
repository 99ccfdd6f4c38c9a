import type { SettingTable } from '../model/settings';

export const CHECKSUM_VERIFY_SETTINGS = {
  onMismatch: {
    kind: 'choice',
    label: 'On mismatch',
    default: 'resync',
    choices: { resync: 'mark the book stale and resync', warn: 'report it and pass the data on' },
    hint: 'Passing the data on lets a wrong book through, marked verified: false.',
  },
} as const satisfies SettingTable;
