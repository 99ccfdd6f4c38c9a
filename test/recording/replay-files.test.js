const assert = require('node:assert/strict');
const fs = require('node:fs');
const { gzipSync } = require('node:zlib');
const { HEADER, asReplayed, linesOf, play, startReplay, times, trade, useFolder } = require('./support');

const TRADES = times(3, trade);
const TEXT = HEADER + linesOf(TRADES);

describe('the files that market-replay reads', () => {
  const at = useFolder();

  /** Plays `a.jsonl`, and the parts after it. */
  async function playFiles(...contents) {
    contents.forEach((content, index) => {
      if (content !== null) fs.writeFileSync(at(index ? `a.part000${index + 1}.jsonl` : 'a.jsonl'), content);
    });
    const flow = await startReplay({ file: at('a.jsonl') });
    const played = await play(flow);
    return { flow, played, ids: played.map(({ id }) => id).join(''), errors: flow.errors(), warnings: flow.warnings() };
  }

  for (const [how, content] of Object.entries({
    'a byte order mark, CRLF and blank lines': `\ufeff\r\n${TEXT.replaceAll('\n', ' \r\n\t\r\n')}`,
    'comments and a code fence': `\`\`\`\n# Tuesday\n${TEXT}// the end\n\`\`\``,
    'CR line ends': TEXT.replaceAll('\n', '\r'),
    'no last line end': TEXT.trimEnd(),
    'UTF-16': Buffer.from(`\ufeff${TEXT}`, 'utf16le'),
    'big-endian UTF-16': Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16(),
    'gzip under a plain name': gzipSync(TEXT),
    'a kind of line from a later release': `${TEXT}{"at":1,"note":"new"}\n`,
  })) {
    it(`plays the same from a file with ${how}`, async () => {
      const { played, errors, warnings } = await playFiles(content);
      assert.deepEqual([played, errors, warnings], [asReplayed(TRADES), [], []]);
    });
  }

  it('warns of text in another encoding', async () => {
    const { warnings } = await playFiles(Buffer.from(TEXT, 'latin1'));
    assert.match(warnings.join(), /line 2, has characters that are not UTF-8/);
  });

  it('takes a torn last line for a warning, and goes on with the next file', async () => {
    const { ids, errors, warnings } = await playFiles(TEXT.slice(0, -20), HEADER.slice(0, 9), '', TEXT);
    assert.deepEqual([ids, errors, warnings.length], ['01012', [], 3]);
    assert.match(warnings[0], /last line of .*a.jsonl \(line 4\) is torn/);
  });

  it('plays what there is of a gzip file that is cut anywhere', async () => {
    const whole = gzipSync(TEXT);
    const { flow } = await playFiles(whole);
    let most = 0;
    for (let length = 2; length <= whole.length; length += 7) {
      fs.writeFileSync(at('a.jsonl'), whole.subarray(0, length));
      const played = await play(flow);
      assert.deepEqual(played, asReplayed(TRADES.slice(0, Math.max(most, played.length))));
      most = played.length;
    }
    assert.deepEqual([most, flow.errors()], [3, []]);
  });

  it('names a damaged line, voids the books that cannot show a gap, and goes on', async () => {
    const own = { type: 'book-update', symbol: 'A', received: 1, action: 'snapshot', bids: [], asks: [] };
    const { played, errors } = await playFiles(`${HEADER}${linesOf([own])}{"at":\n${linesOf(TRADES)}`);
    assert.match(errors.join(), /^Line 3 of .*a.jsonl was skipped: it is not whole JSON.$/);
    assert.deepEqual(
      played.map(({ id, action }) => id ?? action),
      ['snapshot', 'reset', '0', '1', '2'],
    );
  });

  it('does not take a whole but wrong last line for a torn one', async () => {
    const { errors, warnings } = await playFiles(`${TEXT}{"at":1790000000.5,"payload":{"type":"raw"}}`);
    assert.match(errors.join(), /Line 5 .* at must be a whole number/);
    assert.deepEqual(warnings, []);
  });

  it('warns of a missing file and of messages that the recorder lost', async () => {
    const { ids, warnings } = await playFiles(TEXT, null, `${TEXT}{"at":1,"lost":{"count":5,"from":0,"to":1}}\n`);
    assert.equal(ids, '012012');
    assert.match(warnings.join(), /lacks the file before .*part0003.*lacks 5 messages that the recorder lost/);
  });

  it('plays parts by their number, and the first alone when asked', async () => {
    for (const [id, name] of ['a.jsonl', 'a.part9999.2026-12-24.jsonl', 'a.part10000.jsonl', 'a.b.jsonl'].entries()) {
      fs.writeFileSync(at(name), HEADER + linesOf([trade(id)]));
    }
    const single = { id: 'single', type: 'market-replay', file: at('a.jsonl'), single: true, wires: [['alone']] };
    const flow = await startReplay({ file: at('a.jsonl') }, single);
    assert.deepEqual(await play(flow), asReplayed(TRADES));
    flow.send('single', {});
    await flow.status('single', /^ended · 1 message \(demo\)$/);
  });

  const bomb = (text) => Buffer.concat([gzipSync(HEADER), ...Array(2000).fill(gzipSync(text))]);
  for (const [what, content, why] of [
    ['a newer format', () => TEXT.replace('"version":1', '"version":2'), /format version 2.*reads version 1. Update/],
    ['another kind of file', () => 'secret,text\n', /^(?!.*secret).*is not a recording: its first line must be/],
    ['an endless line of 2 GB', () => bomb('x'.repeat(1e6)), /line 2 is longer than the limit of 16777216/],
    ['endless nonsense', () => bomb('x\n'.repeat(5e5)), /limit of 100 bad lines in a row/],
    ['endless nesting', () => `${HEADER}${'['.repeat(1e6)}\n${HEADER}`, /nested past the limit of 64/],
    ['damaged gzip', () => gzipSync(TEXT).fill(255, 10, 20), /gzip data is damaged/],
  ]) {
    it(`refuses ${what}, and says why`, async () => {
      const { played, errors } = await playFiles(content());
      assert.deepEqual(played, []);
      assert.match(errors.at(-1), why);
    });
  }

  describe('when a message names the file', () => {
    let flow;
    beforeEach(async () => {
      fs.mkdirSync(at('in/sub'), { recursive: true });
      fs.mkdirSync(at('inside'));
      for (const name of ['in/b.jsonl', 'in/sub/c.jsonl', 'out.jsonl', 'inside/d.jsonl'])
        fs.writeFileSync(at(name), TEXT);
      fs.symlinkSync(at('out.jsonl'), at('in/link.jsonl'));
      fs.symlinkSync(at('out.jsonl'), at('in/set.part0002.jsonl'));
      fs.symlinkSync(at('inside'), at('in/door'));
      fs.symlinkSync(at('in/b.jsonl'), at('in/latest.jsonl'));
      flow = await startReplay({ file: at('in/a.jsonl') });
    });

    it('plays any file in or below the folder', async () => {
      const names = [
        { file: 'b.jsonl' },
        { filename: 'sub/c.jsonl' },
        { file: at('in/b.jsonl') },
        { file: 'latest.jsonl' },
      ];
      for (const msg of names) assert.deepEqual(await play(flow, msg), asReplayed(TRADES));
    });

    it('cannot leave the folder, by path or by link', async () => {
      const names = [
        '../out.jsonl',
        at('out.jsonl'),
        '../inside/d.jsonl',
        'link.jsonl',
        'set.jsonl',
        'door/d.jsonl',
        'door/e',
      ];
      for (const key of ['file', 'filename']) {
        for (const name of names) assert.deepEqual(await play(flow, { [key]: name }), []);
      }
      assert.equal(flow.errors().filter((text) => / is outside /.test(text)).length, 2 * names.length);
    });

    it('says what is wrong with a name', async () => {
      for (const file of ['bb.jsonl', 'sub', 7, 'a\0', 'none/a.jsonl']) await play(flow, { file });
      const causes = [
        /no recording at .* Did you mean "b.jsonl"/,
        /not an ordinary file/,
        /not 7/,
        /zero byte/,
        /no such file/,
      ];
      causes.forEach((cause, index) => assert.match(flow.errors()[index], cause));
    });
  });
});
