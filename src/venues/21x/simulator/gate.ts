/** Checks authorization as AppSync does. Signatures are computed here from the specification, with no library. */
import { createHash, createHmac } from 'node:crypto';

export const DEMO_CREDENTIALS = {
  apiKey: 'da2-demo-api-key',
  token: 'demo.bearer.token',
  accessKeyId: 'DEMOACCESSKEYID',
  secretAccessKey: 'demo-secret-access-key',
};

const SIGNED =
  /^AWS4-HMAC-SHA256 Credential=([^/]+)\/(\d{8}\/[^/]+\/appsync\/aws4_request), SignedHeaders=(\S+), Signature=(\w+)$/;
const AMZ_DATE = /^(\d{4})(\d\d)(\d\d)T(\d\d)(\d\d)(\d\d)Z$/;
const SIGNATURE_LIFE_MS = 300_000;
const DENIED = 'You are not authorized to make this call.';

type Headers = ReadonlyMap<string, string>;
type Credentials = Readonly<Partial<Record<string, string>>>;

const sha256 = (text: string): string => createHash('sha256').update(text).digest('hex');
const hmac = (key: string | Buffer, text: string): Buffer => createHmac('sha256', key).update(text).digest();

function headersOf(authorization: unknown): Headers {
  const entries = Object.entries(authorization ?? {}).filter(([, value]) => typeof value === 'string');
  return new Map(entries.map(([name, value]) => [name.toLowerCase(), String(value)]));
}

function checkSignature(headers: Headers, body: object, only: Credentials | undefined): string | null {
  const match = SIGNED.exec(headers.get('authorization') ?? '');
  if (!match) return 'The authorization header is malformed.';
  const [, keyId, scope, names, signature] = match;
  const date = headers.get('x-amz-date') ?? '';
  const age = Date.now() - Date.parse(date.replace(AMZ_DATE, '$1-$2-$3T$4:$5:$6Z'));
  if (!(Math.abs(age) <= SIGNATURE_LIFE_MS)) return `Signature expired: ${date} is too far from now.`;
  if (!only) return null;
  if (keyId !== only.accessKeyId || headers.get('x-amz-security-token') !== only.sessionToken) return DENIED;
  const lines = names.split(';').map((name) => `${name}:${headers.get(name)}\n`);
  const canonical = ['POST', '/event', '', lines.join(''), names, sha256(JSON.stringify(body))].join('\n');
  const key = scope.split('/').reduce<string | Buffer>(hmac, `AWS4${only.secretAccessKey}`);
  const expected = hmac(key, ['AWS4-HMAC-SHA256', date, scope, sha256(canonical)].join('\n')).toString('hex');
  // AWS, too, quotes the request here, session token and all.
  return signature === expected ? null : `The signature does not match. The canonical request was '${canonical}'`;
}

/** Why the operation with this body is refused, or null. Without `only`, any credentials will do. */
export function refusalOf(authorization: unknown, body: object, only: Credentials | undefined): string | null {
  const headers = headersOf(authorization);
  if (!('channel' in body) && !headers.has('host')) return 'The host header is missing.';
  const apiKey = headers.get('x-api-key');
  const token = headers.get('authorization');
  if (apiKey) return !only || apiKey === only.apiKey ? null : DENIED;
  if (!token) return 'Required headers are missing.';
  if (token.startsWith('AWS4-')) return checkSignature(headers, body, only);
  return !only || token === only.token || token === `Bearer ${only.token}` ? null : DENIED;
}
