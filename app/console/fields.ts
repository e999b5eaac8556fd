import { body, type ValidationChain } from 'express-validator';
import { onlyItem } from '../collections/only-item';
import { inScope, WHOLE_REGION, type Scope } from '../access/scope';
import { parseAddress } from '../http/address';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { MAX_VALUE_LENGTH } from '../identifiers/text';
import { message } from '../messages';
import type { Lpu, LpuIndex } from '../registry/lpus/lpu';
import { searchLpus } from '../registry/lpus/search';
import { lpuLabel } from './lpu-choice';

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

const MATCHES_NAMED = 5;

/** Reads a GUID, a МКОД, or words of a name that only one ЛПУ within the scope has. */
export function knownLpu(lpus: LpuIndex, scope: Scope = WHOLE_REGION): (text: string) => Lpu | Malformed {
  return (text) => {
    const byCode = lpus.find(text);
    if (byCode) return byCode;
    // A mistyped code must not pass for the beginning of another.
    const matches = /\p{L}/u.test(text) ? searchLpus(lpus, text).filter(({ id }) => inScope(scope, id)) : [];
    const named = matches.filter(({ name }) => name.toLowerCase() === text.toLowerCase());
    const names = matches.slice(0, MATCHES_NAMED).map(lpuLabel).join('; ');
    const problem = names ? message('lpuField.several', { count: matches.length, names }) : message('field.notListed');
    return onlyItem(matches) ?? onlyItem(named) ?? new Malformed(problem);
  };
}
