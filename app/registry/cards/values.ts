import type { Day } from '../../identifiers/date';
import { parseDocument } from '../../identifiers/document';
import type { Guid } from '../../identifiers/guid';
import { parseName, parsePatronymic } from '../../identifiers/name';
import { valid } from '../../identifiers/parsed';
import { parsePolicy } from '../../identifiers/policy';
import { parseSnils } from '../../identifiers/snils';
import type { Identity } from '../rules/compare';
import { numberKey, type NumberKey } from '../rules/numbers';

export interface TypedNumber {
  series?: string;
  number: string;
}

/** A card's values as they were typed. An empty one is left out. */
export interface CardValues {
  lpuId: number;
  birthday: Day;
  family?: string;
  name?: string;
  patronymic?: string;
  /** The person GUID that the card states. */
  personGuid?: Guid;
  /** A day closes the card when it comes. */
  closed?: true | Day;
  died?: Day;
  policy?: TypedNumber[];
  enp?: TypedNumber[];
  snils?: TypedNumber[];
  document?: TypedNumber[];
}

export const NAME_FIELDS = ['family', 'name', 'patronymic'] as const;
/** The fields that numbers come from. They matter only to what a later file replaces; matching sees one list. */
export const NUMBER_FIELDS = ['policy', 'enp', 'snils', 'document'] as const;
export type NumberField = (typeof NUMBER_FIELDS)[number];
export const CARD_FIELDS = [
  'lpuId',
  'birthday',
  ...NAME_FIELDS,
  'personGuid',
  'closed',
  'died',
  ...NUMBER_FIELDS,
] as const;
export type CardField = (typeof CARD_FIELDS)[number];

/** New values for some fields. `null` clears a field, and a field that is left out stays as it is. */
export type CardPatch = { [Field in CardField]?: CardValues[Field] | null };

/** The fields always come in one order, so that equal values have equal JSON. */
export function patched(values: Partial<CardValues>, patch: CardPatch | null): CardValues {
  const result: Partial<Record<CardField, unknown>> = {};
  for (const field of CARD_FIELDS) {
    const given = patch?.[field];
    const value = given === undefined ? values[field] : given;
    if (value !== undefined && value !== null) result[field] = value;
  }
  return result as CardValues;
}

export function keyOfNumber(field: NumberField, { series, number }: TypedNumber): NumberKey | undefined {
  if (field === 'snils') {
    const snils = valid(parseSnils(number));
    return snils && numberKey('snils', snils);
  }
  const normalised = field === 'document' ? parseDocument(series, number) : parsePolicy(series, number);
  return normalised && numberKey(field === 'document' ? 'document' : 'policy', normalised);
}

export function keysIn(values: CardPatch, fields: readonly NumberField[] = NUMBER_FIELDS): NumberKey[] {
  const keys = fields.flatMap((field) => values[field]?.flatMap((typed) => keyOfNumber(field, typed) ?? []) ?? []);
  return [...new Set(keys)].sort();
}

export function identityOf(values: CardValues): Identity {
  return {
    birthday: values.birthday,
    family: parseName(values.family) ?? null,
    name: parseName(values.name) ?? null,
    patronymic: parsePatronymic(values.patronymic) || null,
    numbers: keysIn(values),
  };
}

export const isNumberField = (field: CardField): field is NumberField =>
  (NUMBER_FIELDS as readonly string[]).includes(field);

/** The fields that hold the same kind of number as this one. A policy may come in either of two. */
export function fieldsOfKind(field: NumberField): NumberField[] {
  return field === 'policy' || field === 'enp' ? ['policy', 'enp'] : [field];
}

function meaningOf(field: CardField, values: CardPatch): unknown {
  if (isNumberField(field)) return keysIn(values, [field]).join();
  if (field === 'patronymic') return parsePatronymic(values.patronymic ?? undefined);
  return field === 'family' || field === 'name' ? parseName(values[field] ?? undefined) : (values[field] ?? undefined);
}

/** True if the field holds the same in both, however it is spelled. */
export function meansTheSame(field: CardField, one: CardPatch, other: CardPatch): boolean {
  return one[field] === other[field] || meaningOf(field, one) === meaningOf(field, other);
}

export function sameValues(one: unknown, other: unknown): boolean {
  return JSON.stringify(one) === JSON.stringify(other);
}

export function isClosedOn(today: string, { closed }: Pick<CardPatch, 'closed'>): boolean {
  return closed === true || (typeof closed === 'string' && closed <= today);
}
