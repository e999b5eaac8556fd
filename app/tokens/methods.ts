import type { Method } from '../applications/application';
import type { Day } from '../identifiers/date';
import type { Name } from '../identifiers/name';
import { Malformed } from '../identifiers/parsed';
import type { Search } from '../registry/candidates';
import { documentIn, malformed, policyIn, type Parameter, type Parameters } from './parameters';
import { invalid, type Refusal } from './refusals';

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
}

/** After `epgu`, the first set whose fields are all present decides. */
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

function ask(method: Method, rules: readonly Rule[], offered: Offered): Question | Refusal {
  const evidence: Record<string, string | undefined> = {};
  for (const rule of rules) {
    for (const field of rule.fields) {
      const value = offered[field];
      if (value instanceof Malformed) return malformed(PARAMETER_OF[field], value);
      evidence[field] = value;
    }
  }
  return { method, rules, evidence };
}

function askByEpgu(tokenType: TokenType, offered: Offered): Question | Refusal {
  if (offered.birthday === undefined)
    return invalid('При epgu=true обязателен параметр birthday в формате ГГГГ-ММ-ДД.');
  if (tokenType === 'CodToken') {
    const rules = FER_RULES.filter((rule) => isComplete(rule, offered));
    return rules.length > 0 ? ask('epgu', rules, offered) : NO_FER_RULE;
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
  return ask('epgu', [{ fields: [...numbers, 'birthday', ...names] }], offered);
}

/** The method is known even if its parameters are then refused, so that the application's right to it is checked first. */
export function readQuestion(
  tokenType: TokenType,
  epgu: Parameters['epgu'],
  offered: Offered,
): { method?: Method; question: Question | Refusal } {
  if (epgu instanceof Malformed) return { question: malformed('epgu', epgu) };
  if (epgu) return { method: 'epgu', question: askByEpgu(tokenType, offered) };
  const set = SETS.find((candidate) => isComplete(candidate, offered));
  return set ? { method: set.method, question: ask(set.method, [set], offered) } : { question: NO_SET };
}
