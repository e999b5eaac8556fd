import { parseDay } from '../identifiers/date';
import { documentPart } from '../identifiers/document';
import { parseFlag } from '../identifiers/flag';
import { parseGuid, parseUserGuid } from '../identifiers/guid';
import { parseName, parsePatronymic } from '../identifiers/name';
import { Malformed } from '../identifiers/parsed';
import { parsePolicy } from '../identifiers/policy';
import { parseSnils } from '../identifiers/snils';
import { checkText, printable } from '../identifiers/text';
import { invalid, type Refusal } from './refusals';

const policyPart = (text: string): string | undefined => parsePolicy(undefined, text);

/** Each known parameter and its parser. */
const PARSERS = {
  epgu: parseFlag,
  mkab: parseGuid,
  personguid: parseGuid,
  s_pol: policyPart,
  n_pol: policyPart,
  snils: parseSnils,
  s_doc: documentPart,
  n_doc: documentPart,
  birthday: parseDay,
  f: parseName,
  n: parseName,
  p: parsePatronymic,
  login: (text: string): string | undefined => (text.trim() === '' ? undefined : printable(text)),
  userLpu: parseGuid,
  userGuid: parseUserGuid,
};

export type Parameter = keyof typeof PARSERS;
export const PARAMETERS = Object.keys(PARSERS) as Parameter[];

/** A malformed value is present. It is refused only if the request turns out to need it. */
export type Parameters = { [Name in Parameter]?: ReturnType<(typeof PARSERS)[Name]> };

const BY_LOWER_CASE = new Map<string, Parameter>([
  ...PARAMETERS.map((name) => [name.toLowerCase(), name] as const),
  ['family', 'f'],
  ['name', 'n'],
  ['patronymic', 'p'],
]);

const TWICE = new Malformed({ ru: 'указан дважды с разными значениями', en: 'given twice with different values' });

export function malformed(name: string, problem: Malformed): Refusal {
  return invalid(`Параметр ${name}: ${problem.text.ru}.`);
}

/** `fault` is the first breach of the limits that hold for every known parameter, needed or not. */
export function readParameters(pairs: Iterable<[string, string]>): { parameters: Parameters; fault?: Refusal } {
  const parameters: Partial<Record<Parameter, unknown>> = {};
  const texts: Partial<Record<Parameter, string>> = {};
  let fault: Refusal | undefined;

  for (const [spelling, text] of pairs) {
    const name = BY_LOWER_CASE.get(spelling.toLowerCase());
    if (name === undefined) continue;
    let problem = checkText(text);
    const value = PARSERS[name](problem ? printable(text) : text);
    const earlier = parameters[name];
    // An empty value gives way to a filled one, as when a client sends both `p=` and `patronymic=Ильич`.
    if (earlier === undefined || texts[name]?.trim() === '') {
      parameters[name] = value;
      texts[name] = text;
    } else if (value !== undefined && text.trim() !== '') {
      if (value instanceof Malformed ? text !== texts[name] : value !== earlier) problem ??= TWICE;
    }
    if (problem) fault ??= malformed(spelling, problem);
  }
  return { parameters: parameters as Parameters, fault };
}
