import { present, type Normalised } from './parsed';
import { asCyrillic, squeeze, transliterator } from './text';

/** The series and number of a passport or a birth certificate, joined. */
export type IdentityDocument = Normalised<'IdentityDocument'>;

/** A birth certificate's series is a Roman numeral, which a Russian keyboard cannot type, and two letters. */
const CERTIFICATE = /^([IVXLC1УХЛСП]+)(\p{L}{2})(\d+)$/u;
const asRoman = transliterator('1УХЛС', 'IVXLC');

/** Reads a series and number that were typed into one field. */
export function parseWholeDocument(text: string | undefined): IdentityDocument | undefined {
  const joined = squeeze(present(text) ?? '');
  if (joined === '') return undefined;
  const [, numeral, letters = '', number = ''] = CERTIFICATE.exec(joined) ?? [];
  if (numeral === undefined) return joined as IdentityDocument;
  return (asRoman(numeral).replaceAll('П', 'II') + asCyrillic(letters) + number) as IdentityDocument;
}

/** One half of a document, or `undefined` if it holds nothing. */
export function documentPart(text: string | undefined): string | undefined {
  return squeeze(present(text) ?? '') || undefined;
}

export function parseDocument(series: string | undefined, number: string | undefined): IdentityDocument | undefined {
  const digits = documentPart(number);
  return digits === undefined ? undefined : parseWholeDocument((documentPart(series) ?? '') + digits);
}
