/** The `errors` list of a frame. SIX's codes are not published, so their words decide whether to try again. */
import { clip } from '../../model/errors';
import { isFields } from '../../model/read';
import { isAbsent } from './fields';

const MOST_READ = 20;
const MOST_SHOWN = 3;
const PASSING = /internal|unavailable|time.?out|timed out|rate.?limit|too.?many|throttl|try again|overload/i;
const INVALID = /validation|syntax|cannot query|unknown (field|argument|type)|is undefined/i;

export interface Report {
  readonly text: string;
  /** `invalid` is a request that the schema does not allow. Only `passing` may go away by itself. */
  readonly kind: 'invalid' | 'passing' | 'refused';
  /** What each error quotes first, which is as a rule the word that it objects to. */
  readonly names: readonly string[];
  /** As SIX sent them. */
  readonly errors: readonly unknown[];
}

function describe(error: unknown): string {
  if (!isFields(error)) return typeof error === 'string' ? clip(error) : 'no reason given';
  const { category, type, messageCode } = { ...(isFields(error.extensions) && error.extensions), ...error };
  const codes = [category, type, messageCode].filter((code) => typeof code === 'string' || typeof code === 'number');
  const message = typeof error.message === 'string' ? clip(error.message) : 'no reason given';
  return codes.length === 0 ? message : `${message} (${clip(codes.join(', '), 100)})`;
}

export function readReport(errors: unknown): Report | null {
  if (isAbsent(errors)) return null;
  const all: unknown[] = Array.isArray(errors) ? errors : [errors];
  if (all.length === 0) return null;
  const texts = [...new Set(all.slice(0, MOST_READ).map(describe))];
  const text = texts.slice(0, MOST_SHOWN).join('; ') + (texts.length > MOST_SHOWN ? '; and more' : '');
  const unquoted = text.replace(/"[^"]*"/g, '');
  return {
    text,
    kind: INVALID.test(unquoted) ? 'invalid' : PASSING.test(unquoted) ? 'passing' : 'refused',
    names: texts.flatMap((each) => /["'`]\$?(\w+)["'`]/.exec(each)?.[1] ?? []),
    errors: all,
  };
}
