export const CATEGORY = 'market';

/** By job. Each is light enough for a node's dark label, and dark enough for its white icon. */
export const COLOURS = { venue: '#7fbfb0', book: '#8fb4dc', analysis: '#e3b877', recording: '#c4a8d4' } as const;
