import type { ValidationChain } from 'express-validator';
import { Malformed, type Parsed } from '../identifiers/parsed';
import { checkText } from '../identifiers/text';
import { parseAddress } from '../http/address';
import type { Lpu, LpuIndex } from '../registry/lpu';

/** How one field of a form is checked. It leaves either a `Value` or a `Malformed`. */
export interface Field<Value> {
  (chain: ValidationChain): ValidationChain;
  /** Only carries the type. */
  readonly value?: Value;
}

type Parser<Value> = (text: string) => Parsed<Value>;

const REQUIRED = new Malformed({ ru: 'заполните это поле', en: 'fill in this field' });
const REPEATED = new Malformed({ ru: 'поле передано дважды', en: 'the field was sent twice' });
const NOT_AN_ADDRESS = new Malformed({
  ru: 'ожидается IP-адрес вида 192.0.2.1',
  en: 'expected an IP address such as 192.0.2.1',
});
const NOT_LISTED = new Malformed({ ru: 'выберите значение из списка', en: 'choose a value from the list' });

/** Reads a field as it was typed, without the limits of ordinary text. */
export function verbatim<Value>(parse: Parser<Value>): Field<Value> {
  return (chain) => chain.customSanitizer((sent: unknown = '') => (typeof sent === 'string' ? parse(sent) : REPEATED));
}

export function optional<Value>(parse: Parser<Value>): Field<Value | undefined> {
  return verbatim((sent) => (sent.trim() === '' ? undefined : (checkText(sent.trim()) ?? parse(sent.trim()))));
}

export function required<Value>(parse: Parser<Value>): Field<Value> {
  return (chain) => optional(parse)(chain).customSanitizer((value: unknown) => value ?? REQUIRED);
}

export const checkbox: Field<boolean> = (chain) => chain.default('').toBoolean();
export const password = verbatim((sent) => sent || REQUIRED);

export function severalOf<Choice extends string>(choices: readonly Choice[]): Field<Choice[]> {
  return (chain) => chain.toArray().customSanitizer((sent: unknown[]) => choices.filter((one) => sent.includes(one)));
}

export const text: Parser<string> = (sent) => sent;

export function oneOf<Choice extends string>(choices: readonly Choice[]): Parser<Choice> {
  return (sent) => choices.find((choice) => choice === sent) ?? NOT_LISTED;
}

export function wholeNumber(min: number, max: number): Parser<number> {
  const problem = new Malformed({
    ru: `ожидается целое число от ${min} до ${max}`,
    en: `expected a whole number from ${min} to ${max}`,
  });
  return (sent) => (/^\d+$/.test(sent) && Number(sent) >= min && Number(sent) <= max ? Number(sent) : problem);
}

export const rowId = wholeNumber(1, 2 ** 31 - 1);

export const ipAddress: Parser<string> = (sent) => parseAddress(sent) ?? NOT_AN_ADDRESS;

export function knownLpu(lpus: LpuIndex): Parser<Lpu> {
  return (sent) => lpus.find(sent) ?? NOT_LISTED;
}

/** The same field under several names. */
export function each<Name extends string, Value>(
  names: readonly Name[],
  field: Field<Value>,
): Record<Name, Field<Value>> {
  return Object.fromEntries(names.map((name) => [name, field])) as Record<Name, Field<Value>>;
}
