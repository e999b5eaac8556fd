import type { Normalised } from '../../identifiers/parsed';
import { enpChecksumHolds } from '../../identifiers/policy';
import { snilsChecksumHolds } from '../../identifiers/snils';

const PREFIXES = { policy: 'p', snils: 's', document: 'd' } as const;
export type NumberKind = keyof typeof PREFIXES;
export const NUMBER_KINDS = Object.keys(PREFIXES) as NumberKind[];

/** A normalised number after a letter for its kind, such as `s90010020194`. An ЕНП is a policy like any other. */
export type NumberKey = Normalised<'NumberKey'>;

export const MOST_BIRTHDAYS = 10;
export const MOST_HOLDERS = 2000;

/** A number on too many cards, or beside too many birthdays, is a common number: a filler, however real it looks. */
export function isCommon(cards: number, birthdays: number): boolean {
  return cards > MOST_HOLDERS || birthdays > MOST_BIRTHDAYS;
}

const REPEATED_DIGIT = /^(\d)\1*$/;
const RISING = '0123456789'.repeat(4);
const FALLING = '9876543210'.repeat(4);
/** How many check digits end a СНИЛС and an ЕНП, by their length. */
const CHECK_DIGITS: Partial<Record<number, number>> = { 11: 2, 16: 1 };

export function numberKey(kind: NumberKind, normalised: string): NumberKey {
  return (PREFIXES[kind] + normalised) as NumberKey;
}

export function kindOf(key: NumberKey): NumberKind {
  return NUMBER_KINDS.find((kind) => key.startsWith(PREFIXES[kind])) ?? 'document';
}

export function withoutKind(key: NumberKey): string {
  return key.slice(1);
}

export function isRepeatedDigit(key: NumberKey): boolean {
  return REPEATED_DIGIT.test(withoutKind(key));
}

/** True of what is typed to get past a required field: one repeated digit, a plain run, or under four digits. */
export function looksLikeFiller(key: NumberKey): boolean {
  const number = withoutKind(key);
  if (!/(?:\d\D*){4}/.test(number)) return true;
  const body = number.slice(0, number.length - (CHECK_DIGITS[number.length] ?? 0));
  return REPEATED_DIGIT.test(body) || RISING.includes(body) || FALLING.includes(body);
}

export function isSoundNumber(key: NumberKey, common: ReadonlySet<NumberKey>): boolean {
  return !common.has(key) && !looksLikeFiller(key);
}

/** A СНИЛС whose check digits are not known to be wrong. */
export function isValidSnils(key: NumberKey): boolean {
  return key.startsWith(PREFIXES.snils) && snilsChecksumHolds(withoutKind(key)) !== false;
}

export function isValidEnp(key: NumberKey): boolean {
  return key.startsWith(PREFIXES.policy) && enpChecksumHolds(withoutKind(key));
}

/** A passport has a series of four digits and a number of six. A birth certificate's series has letters. */
export function isPassport(key: NumberKey): boolean {
  return /^d\d{10}$/.test(key);
}
