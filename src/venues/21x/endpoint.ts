/** AppSync has two addresses for one API: the socket's, and the HTTP one that authorization names. */
export interface Endpoint {
  readonly socket: URL;
  readonly host: string;
  /** Null for a custom domain. */
  readonly region: string | null;
}

const AWS_HOST = /^([^.]+)\.appsync-(?:realtime-)?api\.([^.]+)\.(amazonaws\.com(?:\.cn)?)$/;

/** Takes either address, with or without its path. */
export function endpointOf(given: URL): Endpoint {
  const socket = new URL(given);
  if (/^\/(event\/?)?$/.test(socket.pathname)) socket.pathname = '/event/realtime';
  const match = AWS_HOST.exec(socket.hostname);
  if (!match) return { socket, host: socket.host, region: null };
  const [, api, region, domain] = match;
  socket.hostname = `${api}.appsync-realtime-api.${region}.${domain}`;
  return { socket, host: `${api}.appsync-api.${region}.${domain}`, region };
}
