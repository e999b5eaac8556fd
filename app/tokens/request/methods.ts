import type { Method } from '../../applications/application';
import type { Day } from '../../identifiers/date';
import type { Name } from '../../identifiers/name';
import { Malformed } from '../../identifiers/parsed';
import type { Search } from '../../registry/candidates';
import { isSoundNumber, numberKey, NUMBER_KINDS, type NumberKey, type NumberKind } from '../../registry/rules/numbers';
import { documentIn, malformed, policyIn, type Parameter, type Parameters } from './parameters';
import { invalid, type Refusal } from '../refusals';

export type TokenType = 'LpuToken' | 'CodToken';

/** What a request says about its patient. */
export interface Evidence extends Search {
  birthday?: Day;
  family?: Name;
  name?: Name;
  patronymic?: Name;
}

export type Field = keyof Evidence;

/** Fields that must all fit one person. Only the ФЭР rules have numbers. */
export interface Rule {
  number?: number;
  fields: readonly Field[];
}

/** Whom a request asks for: the rules to try, and the evidence that they need. */
export interface Question {
  method: Method;
  rules: readonly Rule[];
  evidence: Evidence;
  /** The fillers that stand beside a sound number. Many people send the same one, so no failure counts against it. */
  uncounted: readonly NumberKind[];
}

/** What a request offers, and which of its numbers the registry is known to hold as common. */
interface Offer {
  offered: Offered;
  common: ReadonlySet<NumberKey>;
}

/** After `epgu`, the first set whose fields are all present decides, unless its number is a filler. */
const SETS: readonly (Rule & { method: Method })[] = [
  { method: 'mkab', fields: ['mkab'] },
  { method: 'person', fields: ['person'] },
  { method: 'policy', fields: ['policy', 'birthday'] },
  { method: 'snils', fields: ['snils', 'birthday'] },
  { method: 'passport', fields: ['document'] },
];

export const FER_RULES: readonly Rule[] = [
  { number: 1, fields: ['policy', 'snils', 'birthday'] },
  { number: 2, fields: ['policy', 'snils', 'family'] },
  { number: 3, fields: ['policy', 'snils', 'name', 'patronymic'] },
  { number: 4, fields: ['policy', 'birthday', 'name'] },
  { number: 5, fields: ['snils', 'birthday', 'name'] },
];

const PARAMETER_OF: Record<Field, Parameter> = {
  mkab: 'mkab',
  person: 'personguid',
  policy: 'n_pol',
  snils: 'snils',
  document: 'n_doc',
  birthday: 'birthday',
  family: 'f',
  name: 'n',
  patronymic: 'p',
};

const NO_SET = invalid(
  'Не указан полный набор параметров. Нужен один из наборов: n_pol и birthday (для старого полиса также s_pol); ' +
    'snils и birthday; s_doc и n_doc; mkab; personguid; epgu=true. Дата рождения указывается как ГГГГ-ММ-ДД.',
);
const NO_FER_RULE = invalid(
  'При epgu=true кроме birthday нужен один из наборов: n_pol и snils; n_pol и name; snils и name.',
);

/** The evidence as it was sent, in which a field may be malformed. */
export type Offered = { [Name in Field]?: Evidence[Name] | Malformed };

export function offeredIn(parameters: Parameters): Offered {
  return {
    mkab: parameters.mkab,
    person: parameters.personguid,
    policy: policyIn(parameters),
    snils: parameters.snils,
    document: documentIn(parameters),
    birthday: parameters.birthday,
    family: parameters.f,
    name: parameters.n,
    patronymic: parameters.p,
  };
}

function isComplete({ fields }: Rule, offered: Offered): boolean {
  return fields.every((field) => offered[field] !== undefined);
}

function isFiller(field: Field, { offered, common }: Offer): boolean {
  const kind = NUMBER_KINDS.find((one) => one === field);
  const number = kind && offered[kind];
  return kind !== undefined && typeof number === 'string' && !isSoundNumber(numberKey(kind, number), common);
}

/** A filler gives way to a later set that is complete and sound. */
function decidingSet(offer: Offer): (typeof SETS)[number] | undefined {
  const complete = SETS.filter((set) => isComplete(set, offer.offered));
  const [first] = complete;
  if (complete.length < 2 || !first?.fields.some((field) => isFiller(field, offer))) return first;
  const isSound = (field: Field): boolean => !(offer.offered[field] instanceof Malformed) && !isFiller(field, offer);
  return complete.find(({ fields }) => fields.every(isSound)) ?? first;
}

function ask(method: Method, rules: readonly Rule[], offer: Offer): Question | Refusal {
  const { offered } = offer;
  const evidence: Record<string, string | undefined> = {};
  for (const rule of rules) {
    for (const field of rule.fields) {
      const value = offered[field];
      if (value instanceof Malformed) return malformed(PARAMETER_OF[field], value);
      evidence[field] = value;
    }
  }
  const numbers = NUMBER_KINDS.filter((kind) => evidence[kind] !== undefined);
  const fillers = numbers.length > 1 ? numbers.filter((kind) => isFiller(kind, offer)) : [];
  return { method, rules, evidence, uncounted: fillers.length < numbers.length ? fillers : [] };
}

function askByEpgu(tokenType: TokenType, offer: Offer): Question | Refusal {
  const { offered } = offer;
  if (offered.birthday === undefined)
    return invalid('При epgu=true обязателен параметр birthday в формате ГГГГ-ММ-ДД.');
  if (tokenType === 'CodToken') {
    const rules = FER_RULES.filter((rule) => isComplete(rule, offered));
    return rules.length > 0 ? ask('epgu', rules, offer) : NO_FER_RULE;
  }

  const names = ['family', 'name', 'patronymic'] as const;
  const missing = names.filter((field) => offered[field] === undefined).map((field) => PARAMETER_OF[field]);
  if (missing.length > 0) {
    return invalid(
      `При epgu=true обязательны f, n и p (пустой p= означает, что отчества нет); не указано: ${missing.join(', ')}.`,
    );
  }
  const numbers = (['snils', 'policy'] as const).filter((field) => offered[field] !== undefined);
  if (numbers.length === 0) return invalid('При epgu=true нужен хотя бы один из параметров snils и n_pol.');
  return ask('epgu', [{ fields: [...numbers, 'birthday', ...names] }], offer);
}

/** The method is known even if its parameters are then refused, so that the application's right to it is checked first. */
export function readQuestion(
  tokenType: TokenType,
  epgu: Parameters['epgu'],
  offer: Offer,
): { method?: Method; question: Question | Refusal } {
  if (epgu instanceof Malformed) return { question: malformed('epgu', epgu) };
  if (epgu) return { method: 'epgu', question: askByEpgu(tokenType, offer) };
  const set = decidingSet(offer);
  return set ? { method: set.method, question: ask(set.method, [set], offer) } : { question: NO_SET };
}
