import type { Normalised } from './parsed';
import { asCyrillic, squeeze } from './text';

/** A family name, first name or patronymic, reduced to what spelling does not change. */
export type Name = Normalised<'Name'>;

/** Stands for "this person has no patronymic", which is a fact to match and not a missing value. */
export const NO_PATRONYMIC = '' as Name;

export function parseName(text: string | undefined): Name | undefined {
  if (text === undefined) return undefined;
  if (/^[А-Яа-я]+$/.test(text)) return text.toUpperCase() as Name;
  const letters = squeeze(text).normalize('NFC').replace(/[’ʼ`]/g, "'");
  // A name wholly in Latin letters is a foreign name, not a mistyped Russian one.
  const name = /\p{Script=Cyrillic}/u.test(letters) ? asCyrillic(letters).replaceAll('Ё', 'Е') : letters;
  return name === '' ? undefined : (name as Name);
}

export function parsePatronymic(text: string | undefined): Name {
  const name = parseName(text);
  return name === undefined || name === 'НЕТ' ? NO_PATRONYMIC : name;
}
