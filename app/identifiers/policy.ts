import { isEmptyNumber, isEmptySeries } from './empty';
import type { Normalised } from './parsed';
import { asCyrillic, squeeze } from './text';

/** A policy's series and number, joined. */
export type Policy = Normalised<'Policy'>;

export function isEnp(number: string): boolean {
  return /^\d{16}$/.test(number);
}

/** The form in which policies are compared and hashed. Stored hashes depend on it, so it must not change. */
export function policyKey(seriesAndNumber: string): Policy {
  // A series of letters is ignored beside 16 digits when both were typed into one field, too.
  return asCyrillic(squeeze(seriesAndNumber)).replace(/^\p{L}+(?=\d{16}$)/u, '') as Policy;
}

/** Any text with a digit from 1 to 9 is a policy: old ones followed no single format. */
export function parsePolicy(series: string | undefined, number: string | undefined): Policy | undefined {
  if (number === undefined || isEmptyNumber(number)) return undefined;
  const digits = isEnp(number) ? number : squeeze(number);
  if (isEnp(digits)) return digits as Policy;
  return policyKey(series === undefined || isEmptySeries(series) ? digits : series + digits);
}

/** The Luhn digit that completes the first 15 digits of an ЕНП. */
export function enpCheckDigit(first15: string): string {
  let sum = 0;
  for (let place = 0; place < 15; place++) {
    const product = Number(first15[place]) * (place % 2 === 0 ? 2 : 1);
    sum += product > 9 ? product - 9 : product;
  }
  return String((10 - (sum % 10)) % 10);
}

/** For warnings only: an old policy can total 16 digits too, so this never gates a look-up. */
export function enpChecksumHolds(enp: string): boolean {
  return isEnp(enp) && enp.endsWith(enpCheckDigit(enp));
}
