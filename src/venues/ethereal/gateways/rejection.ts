import { clip } from '../../../model/errors';
import { isFields, type Fields } from '../../../model/read';

/** The words of an `exception` or of an `{"ok":false}`, whose shape depends on what went wrong. */
export function describeRejection({ code, status, error, message }: Fields): string {
  const detail = (isFields(error) ? error.message : undefined) ?? message ?? error;
  const words = [code ?? status, detail]
    .filter((part) => part !== undefined && part !== null)
    .map((part) => [part].flat().map((item: unknown) => (typeof item === 'string' ? item : JSON.stringify(item))))
    .map((part) => part.join('; '));
  return clip(words.join(': ')) || 'no reason given';
}
