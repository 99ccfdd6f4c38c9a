/** A credential that is a file. It is kept as base64 in a hidden input, where Node-RED reads it. */
import { button, icon } from './controls';

/** Far above any certificate, and well below what Node-RED accepts in a deploy. */
const MOST_BYTES = 1024 * 1024;

async function base64Of(file: File): Promise<string> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

export function uploadControls(stored: JQuery): JQuery[] {
  const chooser = $<HTMLInputElement>('<input type="file" hidden>');
  const state = $('<span class="market-file" role="status">');
  const upload = button(icon('upload').add($('<span>').text(' Upload')), 'Upload a file', () => chooser[0].click());
  const remove = button(icon('times'), 'Remove the file', () => store('', ''));

  function describe(text: string): void {
    state.text(text || (stored.val() ? 'A file is stored.' : 'No file.'));
    remove.prop('disabled', !stored.val());
  }
  function store(base64: string, text: string): void {
    stored.val(base64).trigger('change');
    describe(text);
  }

  chooser.on('change', () => {
    const file = chooser[0].files?.[0];
    if (!file) return;
    chooser.val('');
    if (file.size === 0) return describe(`${file.name} is empty.`);
    if (file.size > MOST_BYTES) return describe(`${file.name} is above the limit of 1 MB.`);
    base64Of(file).then(
      (base64) => store(base64, file.name),
      () => describe(`${file.name} cannot be read.`),
    );
  });
  describe('');
  return [chooser, upload, state, remove];
}
