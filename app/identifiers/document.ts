import { isEmptyNumber, isEmptySeries } from './empty';
import type { Normalised } from './parsed';
import { asCyrillic, squeeze, transliterator } from './text';

/** The series and number of a passport or a birth certificate, joined. */
export type IdentityDocument = Normalised<'IdentityDocument'>;

/** A birth certificate's series is a Roman numeral, which a Russian keyboard cannot type, and two letters. */
const CERTIFICATE = /^([IVXLC1УХЛСП]+)(\p{L}{2})(\d+)$/u;
const asRoman = transliterator('1УХЛС', 'IVXLC');

/** The form in which documents are compared and hashed. Stored hashes depend on it, so it must not change. */
export function documentKey(seriesAndNumber: string): IdentityDocument {
  const joined = squeeze(seriesAndNumber);
  const [, numeral, letters = '', number = ''] = CERTIFICATE.exec(joined) ?? [];
  if (numeral === undefined) return joined as IdentityDocument;
  return (asRoman(numeral).replaceAll('П', 'II') + asCyrillic(letters) + number) as IdentityDocument;
}

export function parseDocument(series: string | undefined, number: string | undefined): IdentityDocument | undefined {
  if (number === undefined || isEmptyNumber(number)) return undefined;
  return documentKey(series === undefined || isEmptySeries(series) ? number : series + number);
}

/** Reads a series and number that were typed into one field. */
export function parseWholeDocument(text: string | undefined): IdentityDocument | undefined {
  return parseDocument(undefined, text);
}
