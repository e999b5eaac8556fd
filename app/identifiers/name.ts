import { isNullWord, meansNothing } from './empty';
import type { Normalised } from './parsed';
import { asCyrillic, squeeze } from './text';

/** A family name, first name or patronymic, reduced to what spelling does not change. */
export type Name = Normalised<'Name'>;

/** Stands for "this person has no patronymic", which is a fact to match and not a missing value. */
export const NO_PATRONYMIC = '' as Name;

const APOSTROPHES = /['`´‘’‛′ʹʻʼʽʾʿˈˊˋ＇]/g;
/** The combining grave and acute. The breve of Й and the diaeresis of Ё are other marks, and stay. */
const STRESS_MARKS = /[\u0300\u0301]/g;

export function parseName(text: string | undefined): Name | undefined {
  if (text === undefined) return undefined;
  if (/^[А-Яа-яЁё]+$/.test(text)) return text.toUpperCase().replaceAll('Ё', 'Е') as Name;
  // «Null» is somebody's family name, but `<null>` is a database tool's.
  if (isNullWord(text) && /[^a-z\s]/i.test(text)) return undefined;
  const letters = squeeze(text.replace(APOSTROPHES, '')).normalize('NFD').replace(STRESS_MARKS, '').normalize('NFC');
  // A name wholly in Latin letters is a foreign name, not a mistyped Russian one.
  const name = /\p{Script=Cyrillic}/u.test(letters) ? asCyrillic(letters).replaceAll('Ё', 'Е') : letters;
  return name === '' ? undefined : (name as Name);
}

export function parsePatronymic(text: string | undefined): Name {
  const name = parseName(text);
  return name === undefined || meansNothing(name) ? NO_PATRONYMIC : name;
}
