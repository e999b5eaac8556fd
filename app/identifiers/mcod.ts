import { message } from '../messages';
import { Malformed, present, type Normalised, type Parsed } from './parsed';

/** An ЛПУ's code. It is text: leading zeros count. */
export type Mcod = Normalised<'Mcod'>;

const NOT_A_MCOD = new Malformed(message('parse.notAMcod'));

/** A code has a digit, which also keeps it apart from the `cod` of `/auth/cod/token`. */
export function parseMcod(text: string | undefined): Parsed<Mcod> {
  const value = present(text)?.toUpperCase();
  if (value === undefined) return undefined;
  return /^(?=.*\d)[\dA-Z_-]{1,20}$/.test(value) ? (value as Mcod) : NOT_A_MCOD;
}
