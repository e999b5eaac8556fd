import { body, type ValidationChain } from 'express-validator';
import { parseAddress } from '../http/address';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { MAX_VALUE_LENGTH } from '../identifiers/text';
import { message } from '../messages';
import type { Lpu, LpuIndex } from '../registry/lpu';

// The beginnings of express-validator chains that most fields share. A form goes on with the library's own checks.

export const REQUIRED = message('field.required');
export const NOT_LISTED = message('field.notListed');
/** The range of an `integer` primary key, for `isInt`. */
export const ROW_IDS = { min: 1, max: 2 ** 31 - 1 };

/** A field that is sent at most once, exactly as it was typed. */
export function single(name: string): ValidationChain {
  return body(name).not().isArray().withMessage(message('field.repeated')).bail();
}

/** One trimmed line of text. A blank one becomes `undefined`. */
function line(name: string): ValidationChain {
  return single(name)
    .trim()
    .isLength({ max: MAX_VALUE_LENGTH })
    .withMessage(message('field.tooLong', { max: MAX_VALUE_LENGTH }))
    .not()
    .matches(/[\p{Cc}\p{Cs}]/u)
    .withMessage(message('field.controls'))
    .bail()
    .default(undefined);
}

export const optional = (name: string): ValidationChain => line(name).optional();
export const required = (name: string): ValidationChain => line(name).notEmpty().withMessage(REQUIRED).bail();
export const password = (name: string): ValidationChain => single(name).notEmpty().withMessage(REQUIRED);
export const checkbox = (name: string): ValidationChain => single(name).toBoolean();

/** Ends a chain with one of our parsers, so that a form takes the same spellings as a request or an import. */
export function parsed(chain: ValidationChain, parse: (text: string) => Parsed<unknown>): ValidationChain {
  return chain
    .customSanitizer((text: string) => parse(text))
    .custom((value) => !(value instanceof Malformed))
    .withMessage((value: Malformed) => value.text)
    .exists()
    .withMessage(REQUIRED);
}

export function ipAddress(text: string): Parsed<string> {
  return parseAddress(text) ?? new Malformed(message('field.address'));
}

export function knownLpu(lpus: LpuIndex): (text: string) => Parsed<Lpu> {
  return (text) => lpus.find(text) ?? new Malformed(NOT_LISTED);
}
