import { message } from '../messages';
import { isEmptyNumber } from './empty';
import { Malformed, type Normalised, type Parsed } from './parsed';

/** Eleven digits. */
export type Snils = Normalised<'Snils'>;

const NOT_A_SNILS = new Malformed(message('parse.notASnils'));
const LAST_WITHOUT_CHECKSUM = 1_001_998;

export function parseSnils(text: string | undefined): Parsed<Snils> {
  if (text === undefined || isEmptyNumber(text)) return undefined;
  const digits = /^\d{11}$/.test(text) ? text : text.replace(/[^\p{L}\p{N}]/gu, '');
  return /^\d{11}$/.test(digits) ? (digits as Snils) : NOT_A_SNILS;
}

/** The two digits that complete the first nine of a СНИЛС. */
export function snilsCheckDigits(first9: string): string {
  let sum = 0;
  for (let place = 0; place < 9; place++) sum += Number(first9[place]) * (9 - place);
  return String((sum % 101) % 100).padStart(2, '0');
}

/** `undefined` for the earliest numbers, which have no checksum. It never gates a look-up. */
export function snilsChecksumHolds(snils: string): boolean | undefined {
  return Number(snils.slice(0, 9)) > LAST_WITHOUT_CHECKSUM ? snils.endsWith(snilsCheckDigits(snils)) : undefined;
}

export function formatSnils(snils: string): string {
  return snils.replace(/^(\d{3})(\d{3})(\d{3})(\d\d)$/, '$1-$2-$3 $4');
}
