// A broker may drop a client for a control character or a non-character in a topic.
const RESERVED = /[/+#%\p{Cc}\p{Noncharacter_Code_Point}]/gu;

function encode(part: string): string {
  return part.replace(RESERVED, (character) => encodeURIComponent(character));
}

/** `<venue>/<symbol or account>/<type>`, encoded so that it is a valid MQTT topic of exactly three levels. */
export function topicOf(venue: string, subject: string | null, type: string): string {
  return `${encode(venue)}/${encode(subject ?? '')}/${type}`;
}
