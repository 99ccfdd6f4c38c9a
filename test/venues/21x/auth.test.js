const assert = require('node:assert/strict');
const { install } = require('@sinonjs/fake-timers');
const { authorizer } = require('../../../dist/venues/21x/auth');
const { endpointOf } = require('../../../dist/venues/21x/endpoint');

const CUSTOM = 'wss://api.example.com/event/realtime';
const KEYS = { accessKeyId: 'TESTKEYID', secretAccessKey: 'test-secret' };
const SUBSCRIBE = { channel: '/ticker/*' };
const PUBLISH = { channel: '/default/test', events: ['{"a":1}'] };

const authorize = (settings, credentials, url = CUSTOM) =>
  authorizer(endpointOf(new URL(url)), { settings, credentials });

describe('21X authorization', () => {
  let clock;
  beforeEach(() => (clock = install({ now: Date.UTC(2025, 0, 17, 13, 37, 6), toFake: ['Date'] })));
  afterEach(() => clock.uninstall());

  // AWS Amplify's signer gives these.
  for (const [operation, body, sessionToken, signature] of [
    ['connect', {}, undefined, '3959ac6e7a63162336b3e1eacd0acb8c345a55226f88144248a726a27271b50c'],
    ['subscribe', SUBSCRIBE, undefined, '8606cf5b43369cad265041b072dd6362dcc6ce5d60a1dccba88e3f782684d9fc'],
    ['publish', PUBLISH, undefined, '9f8e2852c8dd1b638b7bdb484a3d4fcb6a50800f54a7b058bb45e5a23c357302'],
    ['connect', {}, 'test-session-token', 'd5648f1ed1714e48b7c2ffa42326effc5661fe61e49858d08530f8c771341c24'],
    ['subscribe', SUBSCRIBE, 'test-session-token', '8e7452209802ec6cdca895f060c7fe2fb8fbacb4fa5b4ebaf81fc17ab822ae98'],
    ['publish', PUBLISH, 'test-session-token', '847c5bf7cfeeebac9bb656f8b14ecffd0243815dc4f45291b941bea94708ffd2'],
  ]) {
    it(`signs ${operation} ${sessionToken ? 'with' : 'without'} a session token as AWS does`, () => {
      const names = `accept;content-encoding;content-type;host;x-amz-date${sessionToken ? ';x-amz-security-token' : ''}`;
      assert.deepEqual(authorize({ auth: 'iam', region: 'eu-central-1' }, { ...KEYS, sessionToken })(body), {
        accept: 'application/json, text/javascript',
        'content-encoding': 'amz-1.0',
        'content-type': 'application/json; charset=UTF-8',
        host: 'api.example.com',
        'x-amz-date': '20250117T133706Z',
        ...(sessionToken && { 'x-amz-security-token': sessionToken }),
        authorization: `AWS4-HMAC-SHA256 Credential=TESTKEYID/20250117/eu-central-1/appsync/aws4_request, SignedHeaders=${names}, Signature=${signature}`,
      });
    });
  }

  it('sends an API key or a token with the host', () => {
    assert.deepEqual(authorize({ auth: 'api-key' }, { apiKey: 'key', token: 'unused' })({}), {
      host: 'api.example.com',
      'x-amz-date': '20250117T133706Z',
      'x-api-key': 'key',
    });
    assert.deepEqual(authorize({ auth: 'token' }, { token: 'a.b.c' })({}), {
      host: 'api.example.com',
      Authorization: 'a.b.c',
    });
  });

  it('takes the region from the setting, then from the address, and else signs for Frankfurt', () => {
    const aws = 'wss://abc.appsync-realtime-api.us-east-2.amazonaws.com';
    const regionOf = (region, url) => authorize({ auth: 'iam', region }, KEYS, url)({}).authorization.split('/')[2];
    assert.equal(regionOf('eu-west-1', aws), 'eu-west-1');
    assert.equal(regionOf('', aws), 'us-east-2');
    assert.equal(regionOf('', CUSTOM), 'eu-central-1');
  });

  it('names the credential that is missing', () => {
    assert.throws(() => authorize({ auth: 'api-key' }, { token: 'x' }), { name: 'Refusal', message: /API key/ });
    assert.throws(() => authorize({ auth: 'token' }, {}), /token for 21X is missing/);
    assert.throws(() => authorize({ auth: 'iam' }, { accessKeyId: 'x' }), /secret access key/);
  });

  it('finds the socket and the HTTP host from either AWS address', () => {
    for (const given of [
      'wss://abc.appsync-realtime-api.eu-central-1.amazonaws.com/event/realtime',
      'wss://abc.appsync-realtime-api.eu-central-1.amazonaws.com',
      'wss://abc.appsync-api.eu-central-1.amazonaws.com/event',
    ]) {
      const { socket, host } = endpointOf(new URL(given));
      assert.equal(socket.href, 'wss://abc.appsync-realtime-api.eu-central-1.amazonaws.com/event/realtime');
      assert.equal(host, 'abc.appsync-api.eu-central-1.amazonaws.com');
    }
  });

  it('keeps a custom domain’s port and its own path', () => {
    const { socket, host } = endpointOf(new URL('wss://feed.example.com:8443/gateway/21x'));
    assert.deepEqual([socket.href, host], ['wss://feed.example.com:8443/gateway/21x', 'feed.example.com:8443']);
  });
});
