import { message } from '../messages';
import { Malformed } from './parsed';

export const MAX_VALUE_LENGTH = 256;

const TOO_LONG = new Malformed(message('parse.tooLong', { length: MAX_VALUE_LENGTH }));
const HAS_CONTROLS = new Malformed(message('parse.hasControls'));

/** Checks the length and the characters, which are limited for a value of any kind. */
export function checkText(text: string): Malformed | undefined {
  if (text.length > MAX_VALUE_LENGTH && Array.from(text).length > MAX_VALUE_LENGTH) return TOO_LONG;
  return /[\p{Cc}\p{Cs}]/u.test(text) ? HAS_CONTROLS : undefined;
}

/** Brings any text within those limits, so that even a refused value can be recorded. */
export function printable(text: string): string {
  if (!checkText(text)) return text;
  return Array.from(text.replace(/[\p{Cc}\p{Cs}]/gu, '\uFFFD'))
    .slice(0, MAX_VALUE_LENGTH)
    .join('');
}

/** Upper case, with no spaces, dashes, number signs or invisible characters. */
export function squeeze(text: string): string {
  return text.replace(/[\s\p{Pd}\p{Cf}−№]/gu, '').toUpperCase();
}

/** Makes a function that replaces each letter of `from` with the one in the same place of `to`. */
export function transliterator(from: string, to: string): (text: string) => string {
  const letters = new RegExp(`[${from}]`, 'g');
  return (text) => text.replace(letters, (letter) => to.charAt(from.indexOf(letter)));
}

/** Reads the upper-case Latin letters that look like Cyrillic ones as those. */
export const asCyrillic = transliterator('ABCEËHKMOPTXY', 'АВСЕЁНКМОРТХУ');

/** Hides all but the end of a number: at most four characters, and never more than a third. */
export function mask(number: string): string {
  const shown = Math.min(4, Math.floor(number.length / 3));
  return '*'.repeat(number.length - shown) + number.slice(number.length - shown);
}

/** For free text, such as a search, that may be a name or a number. */
export function maskIfNumber(text: string): string {
  return /\d/.test(text) ? mask(text) : text;
}
