const RESERVED = /[/+#%\0]/g;

function encode(part: string): string {
  return part.replace(
    RESERVED,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

/** `<venue>/<symbol or account>/<type>`, encoded so that it is a valid MQTT topic of exactly three levels. */
export function topicOf(venue: string, subject: string | null, type: string): string {
  return `${encode(venue)}/${encode(subject ?? '')}/${type}`;
}
