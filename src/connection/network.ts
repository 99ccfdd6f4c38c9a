import type { Agent } from 'node:http';
import type { ConnectionOptions } from 'node:tls';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { getProxyForUrl } from 'proxy-from-env';

/** How to reach a venue, for sockets and REST alike. */
export interface Network {
  readonly tls: ConnectionOptions;
  /** A built-in simulator is on loopback, where no proxy could reach it. */
  readonly direct: boolean;
}

/** The signal also ends a tunnel that is still being set up, which aborting the request alone would leave open. */
export function requestOptions(network: Network, url: URL, signal: AbortSignal): ConnectionOptions & { agent?: Agent } {
  // HTTPS_PROXY and HTTP_PROXY are looked up by the HTTP scheme that a WebSocket starts with.
  const proxy = network.direct ? '' : getProxyForUrl(url.href.replace(/^ws/, 'http'));
  if (proxy === '') return network.tls;
  // Through a tunnel, Node.js would check an IP address's certificate against "localhost" unless told the host.
  return { ...network.tls, host: url.hostname, agent: new HttpsProxyAgent(proxy, { signal }) };
}
