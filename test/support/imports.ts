import { stringify } from 'csv-stringify/sync';
import { TESTER } from './database';
import { scratchFile } from './files';

/** Imports some content, and returns the summary with what was said about each row, as `line field: text`. */
export async function importFile({ imports }, content, options = {}, kind = 'cards') {
  const [errors, warnings] = [[], []];
  const words = ({ line, remarks }) => remarks.map(({ field = '', text }) => `${line} ${field}: ${text.en}`);
  const summary = await imports.fromFile(TESTER, kind, scratchFile(content), options, () => ({
    progress: () => undefined,
    rejected: (rows) => void errors.push(...rows.flatMap(words)),
    warned: (row) => warnings.push(...words(row)),
  }));
  return { ...summary, errors, warnings };
}

export const ANYONE = { lpu: '500101', family: 'Новикова', name: 'Вера', birthday: '1970-02-01' };

export function csvOf(rows) {
  return stringify(rows, { header: true, columns: [...new Set(rows.flatMap(Object.keys))] });
}

/** Each row needs to give only what sets it apart. */
export const importCards = (service, rows, options?) =>
  importFile(service, csvOf(rows.map((row) => ({ ...ANYONE, ...row }))), options);

export async function addCards(service, rows) {
  const result = await importCards(service, rows);
  if (!result.applied) throw new Error(result.errors.join('\n'));
  return result;
}
