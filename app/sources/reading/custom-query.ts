import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { EngineName } from '../engines/address';

export const MAX_QUERY_LENGTH = 20_000;

const COMMENT = String.raw`--[^\n]*|/\*[^]*?\*/`;
/** The comments, strings and quoted names of each engine, inside which anything may stand. */
const QUOTED: Record<EngineName, RegExp> = {
  sqlserver: new RegExp(String.raw`${COMMENT}|'[^']*'|"[^"]*"|\[(?:[^\]]|\]\])*\]`, 'g'),
  postgres: new RegExp(String.raw`${COMMENT}|\b[eE]'(?:[^'\\]|\\[^])*'|'[^']*'|"[^"]*"|(\$\w*\$)[^]*?\1`, 'g'),
  mysql: new RegExp(String.raw`${COMMENT}|#[^\n]*|'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"|\x60[^\x60]*\x60`, 'g'),
};

const NOT_ONE_SELECT = message('sources.notOneSelect');
const TOO_LONG = message('field.tooLong', { max: MAX_QUERY_LENGTH });

function bracketsMatch(code: string): boolean {
  let depth = 0;
  for (const [bracket] of code.matchAll(/[()]/g)) if ((depth += bracket === '(' ? 1 : -1) < 0) return false;
  return depth === 0;
}

/**
 * Returns the query in a form that can stand inside ours. It catches mistakes, such as the wrong file;
 * the guard against writing is the account's grants.
 */
export function parseCustomQuery(text: string, engine: EngineName): string {
  if (text.length > MAX_QUERY_LENGTH) throw new InputError(TOO_LONG, 'query');
  const query = text.replaceAll('\r\n', '\n').trim();
  const blanked = query.replace(QUOTED[engine], (quoted) => (/^[-/#]/.test(quoted) ? ' ' : '_').repeat(quoted.length));
  const code = blanked.replace(/[\s;]+$/, '');
  const onlyReads = !/;|(?<![.\w])(?:insert(?!\s*\()|update|delete|merge|into)\b/i.test(code);
  if (!/^[\s(]*(?:select|with)\b/i.test(code) || !onlyReads || !bracketsMatch(code)) {
    throw new InputError(NOT_ONE_SELECT, 'query');
  }
  return query.slice(0, code.length);
}
