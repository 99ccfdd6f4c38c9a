const assert = require('node:assert/strict');
const { openEditor } = require('../editor/page');
const { ADMIN_SETTINGS, startSimulator } = require('../editor/support');
const { launchBrowser, screenshot } = require('../support/browser');
const { certificates } = require('../support/certificates');
const { startNodeRed } = require('../support/node-red');
const { freePort } = require('../support/ports');

const KEY = 'typed-key-77d0';

// These follow one user through one flow, in order.
describe('building a flow in the editor, under adminAuth and a moved admin root', function () {
  this.timeout(120_000);
  let browser, red, venue, secured, editor, page, subscribe, demo, custom;
  const answers = [];

  const completions = () => page.locator('.red-ui-autoComplete-container li');
  async function testConnection() {
    await page.click('text=Test connection');
    return page.locator('.market-result:is([data-state="good"], [data-state="bad"])').innerText();
  }

  before(async function () {
    browser = await launchBrowser(this);
    venue = await startSimulator('avantis', { credentials: { apiKey: KEY } });
    secured = await startSimulator('avantis', { tls: certificates().server });
    red = await startNodeRed({ settings: ADMIN_SETTINGS, flows: [{ id: 'tab', type: 'tab', label: 'Flow' }] });
    editor = await openEditor(browser, `${red.url}/admin/`, 'admin');
    page = editor.page;
    page.on('response', (response) => {
      if (/\/(market-streams|credentials)\//.test(response.url())) answers.push(response);
    });
  });

  afterEach(() => assert.deepEqual(page?.problems ?? [], []));

  after(async () => {
    await browser?.close();
    await Promise.all([red?.stop(), venue?.close(), secured?.close()]);
  });

  it('adds a demo venue from the picker, and tests it before any deploy', async () => {
    subscribe = await editor.drag('market-subscribe', 380, 200);
    assert.deepEqual(await editor.errors(subscribe), ['Choose a venue, or add one.']);
    await editor.edit(subscribe);
    await screenshot(page, 'editor-subscribe-new');
    await editor.addVenue('Avantis');
    assert.match(await testConnection(), /Connected to the demo/);
    await editor.done();
    demo = await page.inputValue('#node-input-venue');
    assert.equal(await editor.label(demo), 'Avantis demo');
  });

  it('completes the last symbol of the list, from a list that it fetches once', async () => {
    await page.locator('#node-input-symbols').pressSequentially('kb');
    await completions().filter({ hasText: 'KBANK' }).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('#node-input-symbols').pressSequentially(', p');
    await completions().filter({ hasText: 'PTTEP' }).waitFor();
    await screenshot(page, 'editor-completion');
    await completions().filter({ hasText: 'PTTEP' }).click();
    await editor.done();
    assert.equal(await editor.label(subscribe), 'KBANK, PTTEP book (demo)');
    assert.deepEqual(await editor.users(demo), [subscribe]);
    assert.equal(answers.filter((answer) => answer.url().endsWith('instruments')).length, 1);
  });

  it('deploys subscribe, verify, order book and debug, and shows verified books', async () => {
    const verify = await editor.drag('market-checksum-verify', 480, 300);
    const book = await editor.drag('market-order-book', 650, 400);
    const debug = await editor.drag('debug', 850, 500);
    await editor.wire(subscribe, verify);
    await editor.wire(verify, book);
    await editor.wire(book, debug);
    await editor.edit(book);
    await page.fill('#node-input-depth', '3');
    await page.fill('#node-input-interval', ' 500 ');
    await editor.done();
    const { depth, interval } = await editor.saved(book);
    assert.deepEqual([depth, interval], [3, 500]);

    await editor.deploy();
    await editor.act('core:show-debug-tab');
    await page.locator('.red-ui-debug-msg', { hasText: 'avantis/KBANK/book' }).first().waitFor();
    await page.locator(`[id="${verify}"] .red-ui-flow-node-status-label`, { hasText: /verified/ }).waitFor();
    await screenshot(page, 'editor-flow');
    await editor.act('core:show-info-tab');
  });

  it('says whether the address, TLS or the credentials failed', async () => {
    await editor.edit(subscribe);
    await editor.addVenue('Avantis');
    await page.selectOption('#node-config-input-environment', 'custom');
    assert.match(await testConnection(), /URL is required/);
    await page.fill('#node-config-input-apiKey', 'a-wrong-key');
    await page.fill('#node-config-input-url', `ws://127.0.0.1:${await freePort()}`);
    assert.match(await testConnection(), /^Failed \(address\): .* refused the connection/);
    await page.fill('#node-config-input-url', secured.url);
    assert.match(await testConnection(), /^Failed \(TLS\)/);
    await page.fill('#node-config-input-url', venue.url);
    assert.match(await testConnection(), /^Failed \(credentials\)/);
    await screenshot(page, 'editor-test-connection');
    await page.fill('#node-config-input-apiKey', KEY);
    assert.equal(await page.locator('.market-result').innerText(), '');
    await page.fill('#node-config-input-restUrl', venue.restUrl);
    assert.match(await testConnection(), /^Connected/);
    await editor.done();
    custom = await page.inputValue('#node-input-venue');
    await page.locator('#node-input-symbols').press('End');
    await page.getByText('No list to complete from. Deploy the venue first.').waitFor();
    await editor.done();
    assert.deepEqual([await editor.users(demo), await editor.users(custom)], [[], [subscribe]]);
  });

  it('completes from a deployed venue, and keeps its saved key to its own address', async () => {
    await page.evaluate((id) => RED.nodes.remove(id), demo);
    await editor.deploy();
    await editor.edit(subscribe);
    await page.fill('#node-input-symbols', '');
    await page.click('#node-input-symbols');
    await completions().filter({ hasText: 'KBANK' }).click();

    await editor.opening(() => page.click('#node-input-btn-venue-edit'));
    assert.equal(await page.inputValue('#node-config-input-apiKey'), '__PWRD__');
    assert.match(await testConnection(), /^Connected/);
    await page.fill('#node-config-input-url', secured.url);
    assert.match(await testConnection(), /only to this node’s deployed address/);
    await page.fill('#node-config-input-url', venue.url);
    await page.fill('#node-config-input-name', 'Desk');
    await editor.done();
    assert.equal(await page.locator('#node-input-venue option:checked').textContent(), 'Avantis: Desk');
    await editor.done();

    await editor.deploy();
    await editor.edit(custom);
    assert.match(await testConnection(), /^Connected/);
    await editor.cancel();
    for (const answer of answers) assert.ok(!(await answer.text()).includes(KEY), answer.url());
  });

  it('adds a TLS configuration in place, and tests with it once it is deployed', async () => {
    await editor.edit(custom);
    await page.fill('#node-config-input-url', secured.url);
    await page.fill('#node-config-input-restUrl', '');
    await editor.opening(() => page.click('#node-config-input-btn-tls-add'));
    const buffer = Buffer.from(certificates().ca);
    await page.setInputFiles('#node-config-input-cafile', { name: 'ca.pem', mimeType: 'text/plain', buffer });
    await page.waitForFunction(() => $('#node-config-input-cadata').val());
    await editor.done();
    await page.waitForFunction(() => $('#node-config-input-tls').val() !== '_ADD_');
    assert.match(await testConnection(), /Deploy, then test/);
    await editor.done();
    await editor.deploy();
    await editor.edit(custom);
    assert.match(await testConnection(), /^Connected/);
    await editor.cancel();
  });

  it('keeps use counts through a change of venue, undo and redo', async () => {
    await editor.edit(subscribe);
    await editor.addVenue('MatchFlow');
    await editor.done();
    await page.selectOption('#node-input-step', 'step2');
    await editor.done();
    const other = (await editor.saved(subscribe)).venue;
    const state = async () => [
      await editor.users(custom),
      await editor.users(other),
      (await editor.saved(subscribe)).step,
    ];
    assert.deepEqual(await state(), [[], [subscribe], 'step2']);
    await editor.act('core:undo');
    assert.deepEqual(await state(), [[subscribe], [], '']);
    await editor.act('core:redo');
    assert.deepEqual(await state(), [[], [subscribe], 'step2']);
  });

  it('exports a node with its venue, and imports both under new ids', async () => {
    const exported = await page.evaluate((id) => RED.nodes.createExportableNodeSet([RED.nodes.node(id)]), subscribe);
    const { venue: id } = await editor.saved(subscribe);
    assert.equal(exported.find((node) => node.id === id).type, 'market-matchflow');
    const [copy, config] = await page.evaluate(
      ([nodes, id]) => {
        const imported = RED.nodes.import(nodes, { generateIds: true, importMap: { [id]: 'copy' } }).nodes;
        return ['market-subscribe', 'market-matchflow'].map((type) => imported.find((node) => node.type === type).id);
      },
      [exported, id],
    );
    assert.notEqual(config, id);
    assert.equal((await editor.saved(copy)).venue, config);
    assert.deepEqual([await editor.users(config), await editor.errors(copy)], [[copy], []]);
  });

  it('keeps the use count of a venue that belongs to one flow', async () => {
    const { venue: id } = await editor.saved(subscribe);
    await editor.edit(id);
    await page.selectOption('#red-ui-editor-config-scope', 'tab');
    await editor.done();
    assert.deepEqual([await editor.users(id), await editor.errors(subscribe)], [[subscribe], []]);
  });

  it('empties the picker when its venue is deleted in place', async () => {
    await editor.edit(subscribe);
    await editor.opening(() => page.click('#node-input-btn-venue-edit'));
    await editor.remove();
    assert.equal(await editor.problem('venue'), 'Choose a venue, or add one.');
    await page.selectOption('#node-input-venue', custom);
    await editor.cancel();
    assert.deepEqual(await editor.errors(subscribe), ['Choose a venue, or add one.']);
  });
});
