// A layout says where each value goes in a token, and in a refusal.
import type { Clock } from '../../time/clock';
import type { TokenType } from '../request/methods';
import { FORMS, parsePlaceholder, type Forms, type Scalar, type ValueName, type Values } from './values';

/** JSON in which a text such as `$card` stands for a value. */
export type Template = Scalar | Template[] | Fields;
export interface Fields {
  [name: string]: Template;
}

const OF_ANY_TOKEN = ['card', 'person', 'begin', 'end', 'login', 'application', 'privilege'] as const;

/** The parts of a layout, and the values that each may place. A doctor's claims are added to either token's. */
export const PART_VALUES = {
  lpuToken: ['lpu', ...OF_ANY_TOKEN],
  codToken: OF_ANY_TOKEN,
  doctor: ['doctor', 'doctorLpu', 'lpu', ...OF_ANY_TOKEN],
  refusal: ['status', 'code', 'message', 'type'],
} as const satisfies Record<string, readonly ValueName[]>;

export type Part = keyof typeof PART_VALUES;
export const PARTS = Object.keys(PART_VALUES) as Part[];
export const PART_OF = { LpuToken: 'lpuToken', CodToken: 'codToken' } as const;

export type Layout = Record<Part, Fields>;

/** Every token ends with these, whatever its layout. */
export const FIXED_CLAIMS: readonly string[] = ['iat', 'exp', 'jti', 'iss'];

const USUAL_CLAIMS = {
  TokenBeginLifeTime: '$begin',
  TokenEndLifeTime: '$end',
  login: '$login',
  authSource: '$application',
  privilege: '$privilege',
};

export const DEFAULT_LAYOUT: Layout = {
  lpuToken: { Patient: { Lpu: '$lpu', Mkab: '$card' }, ...USUAL_CLAIMS, tokenType: 'LpuToken' },
  codToken: { Patient: { PersonGuid: '$person' }, ...USUAL_CLAIMS, tokenType: 'CodToken' },
  doctor: { userLpu: '$doctorLpu', userGuid: '$doctor' },
  refusal: { code: '$status', message: '$message', message_code: '$code', type: '$type' },
};

export const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** A value that is not divided further, and the names that lead to it. */
export type Leaf = [path: string[], value: Template];

/** Stands in a path for the only item of an array. A longer array is a leaf. */
export const ONLY_ITEM = '[]';

export function leavesOf(fields: Fields): Leaf[] {
  return Object.entries(fields).flatMap(([name, value]): Leaf[] => {
    const inside = Array.isArray(value) && value.length === 1 ? { [ONLY_ITEM]: value[0] ?? null } : value;
    return isFields(inside) && Object.keys(inside).length > 0
      ? leavesOf(inside).map(([path, inner]) => [[name, ...path], inner])
      : [[[name], value]];
  });
}

export function merged(fields: Fields, additions: Fields): Fields {
  const result = { ...fields };
  for (const [name, added] of Object.entries(additions)) {
    const own = result[name];
    result[name] = isFields(own) && isFields(added) ? merged(own, added) : added;
  }
  return result;
}

export function claimsTemplate(layout: Layout, tokenType: TokenType, isDoctors: boolean): Fields {
  const own = layout[PART_OF[tokenType]];
  return isDoctors ? merged(own, layout.doctor) : own;
}

type Writer<Result = unknown> = (values: Values, clock: Clock) => Result;

function compile(template: Template): Writer {
  const placeholder = parsePlaceholder(template);
  if (placeholder) {
    const { name, form } = placeholder;
    const write = (FORMS[name] as Forms<unknown>)[form];
    return (values, clock) => (values[name] === undefined ? undefined : write?.(values[name], clock));
  }
  if (Array.isArray(template)) {
    const items = template.map(compile);
    return (values, clock) => items.map((item) => item(values, clock) ?? null);
  }
  if (!isFields(template)) {
    const constant = typeof template === 'string' ? template.replace(/^\$\$/, '$') : template;
    return () => constant;
  }
  const fields = Object.entries(template).map(([name, inner]) => ({ name, write: compile(inner) }));
  return (values, clock) => {
    const result: Record<string, unknown> = {};
    for (const { name, write } of fields) result[name] = write(values, clock);
    return result;
  };
}

const compiled = new WeakMap<Fields, Writer>();

/** A field whose value is not known is `undefined`, and so is left out of the JSON. */
export function fillIn(template: Fields, values: Values, clock: Clock): Record<string, unknown> {
  if (!compiled.has(template)) compiled.set(template, compile(template));
  return compiled.get(template)?.(values, clock) as Record<string, unknown>;
}

/** True if `actual` could have been filled in from the template with the `known` values, and any others. */
export function fitsTemplate(actual: unknown, template: Template, known: Values, clock: Clock): boolean {
  const placeholder = parsePlaceholder(template);
  if (placeholder && !(placeholder.name in known)) return true;
  if (typeof template !== 'object' || template === null)
    return (actual ?? null) === (compile(template)(known, clock) ?? null);
  if (typeof actual !== 'object' || actual === null) return false;
  const fields = actual as Record<string, unknown>;
  return (
    Object.keys(fields).every((name) => Object.hasOwn(template, name)) &&
    Object.entries(template).every(([name, inner]) => fitsTemplate(fields[name], inner, known, clock))
  );
}
