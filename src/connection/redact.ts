/** Shorter values would blank out ordinary words, and are no secrets anyway. */
const SHORTEST_SECRET = 4;

/** Makes a function that takes the secrets out of a text, in the spellings in which a venue might echo them. */
export function redactor(secrets: readonly string[]): (text: string) => string {
  const spellings = secrets
    .flatMap((secret) => [secret, secret.replace(/^Bearer\s+/i, '')])
    .flatMap((secret) => [
      secret,
      JSON.stringify(secret).slice(1, -1),
      new URLSearchParams({ s: secret }).toString().slice(2),
    ])
    .filter((secret) => secret.length >= SHORTEST_SECRET)
    .sort((a, b) => b.length - a.length);
  return (text) => [...new Set(spellings)].reduce(hide, text);
}

/** Outside text is cut short before it gets here, so the start of a secret that ends in an ellipsis goes too. */
function hide(text: string, secret: string): string {
  const pieces = text.replaceAll(secret, '[hidden]').split('…');
  return pieces
    .map((piece, index) => {
      if (index === pieces.length - 1) return piece;
      const start = secret.slice(0, SHORTEST_SECRET);
      let at = piece.indexOf(start);
      while (at >= 0 && !secret.startsWith(piece.slice(at))) at = piece.indexOf(start, at + 1);
      return at < 0 ? piece : `${piece.slice(0, at)}[hidden]`;
    })
    .join('…');
}
