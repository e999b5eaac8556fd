import { message } from '../messages';
import iconv from 'iconv-lite';

export const GARBLED = message('parse.garbled');

/** The code page in which some program once read the bytes, and the one in which they were written. */
const MIX_UPS = [
  ['windows-1251', 'cp866'],
  ['windows-1251', 'maccyrillic'],
  ['windows-1251', 'utf-8'],
  ['maccyrillic', 'windows-1251'],
  ['windows-1252', 'windows-1251'],
  ['windows-1252', 'cp866'],
] as const;

const LETTERS_BY_FREQUENCY = 'аоевнирлстмкдйьгчпуябшзюхёжфцыщэъ';
/** Lost letters, the frame characters of a DOS code page, and UTF-8 that was read one byte at a time. */
const PLAIN_SIGNS = /\uFFFD|\?\?|[\u2500-\u259F]|[À-ÿ]{4}|(?:[РСÐÑ][^\sА-яЁё!-~]){2}/;
const NOT_RUSSIAN = /[^А-яЁё]/g;
const RUSSIAN_WORD = /^[А-ЯЁ](?:[а-яё]+|[А-ЯЁ]+)$/;

/** Rewards common Russian letters; punishes other symbols, and a change of case in the middle of a word. */
export function likenessToRussian(text: string): number {
  let score = -3 * (text.match(/[а-яё][А-ЯЁ]|[А-ЯЁ]{2}[а-яё]/g)?.length ?? 0);
  for (const character of text.toLowerCase().match(/[^ -~\s]/g) ?? []) {
    const rank = LETTERS_BY_FREQUENCY.indexOf(character);
    if (rank >= 0) score += 2 - rank / 12;
    else score += '№«»–—'.includes(character) ? 1 : -4;
  }
  return score;
}

function undone(word: string, readAs: string, writtenIn: string): string {
  return iconv.decode(iconv.encode(word, readAs), writtenIn);
}

/** A word with strange characters is garbled if undoing a mix-up makes it a Russian word. Ђорђе and Євген stay. */
function isMixedUp(word: string): boolean {
  const strange = word.match(NOT_RUSSIAN)?.length ?? 0;
  // Quotes, dashes and signs are at home in the name of an ЛПУ.
  if (strange === 0 || /^[«„“]*[А-яЁё]*[»“”…®™]*$/.test(word)) return false;
  if (strange === 1 && /^\p{Lu}(?:\p{Ll}+|\p{Lu}+)$/u.test(word)) return false;
  return MIX_UPS.some(([readAs, writtenIn]) => RUSSIAN_WORD.test(undone(word, readAs, writtenIn)));
}

/** KOI8-R and windows-1251 turn each other's letters into letters of the other case, as Caps Lock does too. */
function isKoi8MixUp(word: string): boolean {
  if (!/^[а-я][А-Я]{4,}$/.test(word)) return false;
  const readings = [undone(word, 'windows-1251', 'koi8-r'), undone(word, 'koi8-r', 'windows-1251')];
  const asTyped = likenessToRussian(word.toLowerCase());
  return readings.some((reading) => likenessToRussian(reading) - asTyped > word.length / 3);
}

/** Whether a text has lost letters, or has been through a wrong code page on its way here. */
export function looksGarbled(text: string): boolean {
  if (/^[А-ЯЁ\d -]*$|^[А-ЯЁ][а-яё]+$/.test(text)) return false;
  if (PLAIN_SIGNS.test(text)) return true;
  // A word that has Latin letters is a foreign one, whatever its accents.
  const words = text.split(/[\s!-@[-`{-~]+/).filter((word) => !/[a-z]/i.test(word));
  return words.some((word) => isMixedUp(word) || isKoi8MixUp(word));
}
