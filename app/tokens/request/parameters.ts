import { message } from '../../messages';
import { parseDay } from '../../identifiers/date';
import { parseDocument, type IdentityDocument } from '../../identifiers/document';
import { isEmptyNumber, isEmptySeries } from '../../identifiers/empty';
import { parseFlag } from '../../identifiers/flag';
import { parseGuid, parsePersonGuid, parseUserGuid } from '../../identifiers/guid';
import { parseName, parsePatronymic } from '../../identifiers/name';
import { Malformed, type Parsed } from '../../identifiers/parsed';
import { isEnp, parsePolicy, policyKey, type Policy } from '../../identifiers/policy';
import { parseSnils } from '../../identifiers/snils';
import { checkText, printable, squeeze } from '../../identifiers/text';
import { invalid, type Refusal } from '../refusals';

type Parser<Value> = (text: string, zone: string) => Value;

const ENCODED_TWICE = new Malformed(message('parse.encodedTwice'));

/** An escape that is left after decoding means that the client encoded twice, and "no card" would mislead it. */
function encodedOnce<Value>(parse: Parser<Value>): Parser<Value | Malformed> {
  return (text, zone) => (/%(?:[0-9a-f]{2}|u[0-9a-f]{4})/i.test(text) ? ENCODED_TWICE : parse(text, zone));
}

/** A series or a number, which are joined later. A plus between digits is a space that was encoded twice. */
function numberPart(isEmpty: (text: string) => boolean, normalise: (text: string) => string): Parser<Parsed<string>> {
  return encodedOnce((text) => {
    if (isEmpty(text)) return undefined;
    return /\d\+\d/.test(text) ? ENCODED_TWICE : normalise(text);
  });
}

/** Each known parameter and its parser. */
const PARSERS = {
  epgu: parseFlag,
  mkab: encodedOnce(parseGuid),
  personguid: encodedOnce(parsePersonGuid),
  s_pol: numberPart(isEmptySeries, policyKey),
  n_pol: numberPart(isEmptyNumber, policyKey),
  snils: encodedOnce(parseSnils),
  s_doc: numberPart(isEmptySeries, squeeze),
  n_doc: numberPart(isEmptyNumber, squeeze),
  birthday: encodedOnce(parseDay),
  f: encodedOnce(parseName),
  n: encodedOnce(parseName),
  p: encodedOnce(parsePatronymic),
  login: (text: string): string | undefined => (text.trim() === '' ? undefined : printable(text)),
  userLpu: parseGuid,
  userGuid: encodedOnce(parseUserGuid),
};

export type Parameter = keyof typeof PARSERS;
export const PARAMETERS = Object.keys(PARSERS) as Parameter[];

/** A malformed value counts as given, and is refused only if the request turns out to need it. */
export type Parameters = { [Name in Parameter]?: ReturnType<(typeof PARSERS)[Name]> };

const BY_LOWER_CASE = new Map<string, Parameter>([
  ...PARAMETERS.map((name) => [name.toLowerCase(), name] as const),
  ['family', 'f'],
  ['name', 'n'],
  ['patronymic', 'p'],
]);

const TWICE = new Malformed(message('parse.twice'));

export function malformed(name: string, problem: Malformed): Refusal {
  return invalid(`Параметр ${name}: ${problem.text.ru}.`);
}

/** Does not throw. `fault` refuses the first known parameter, needed or not, that is too long, unprintable or repeated. */
export function readParameters(
  pairs: Iterable<[string, string]>,
  zone: string,
): { parameters: Parameters; fault?: Refusal } {
  const parameters: Partial<Record<Parameter, unknown>> = {};
  const texts: Partial<Record<Parameter, string>> = {};
  let fault: Refusal | undefined;

  for (const [spelling, text] of pairs) {
    const name = BY_LOWER_CASE.get(spelling.toLowerCase());
    if (name === undefined) continue;
    let problem = checkText(text);
    const value = PARSERS[name](problem ? printable(text) : text, zone);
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

function inSeries(name: Parameter, { text }: Malformed): Malformed {
  return new Malformed({ ru: `в серии (${name}) ${text.ru}`, en: `in the series (${name}), ${text.en}` });
}

/** Series and number, joined. Beside an ЕНП the series is ignored, even a malformed one. */
export function policyIn({ s_pol: series, n_pol: number }: Parameters): Parsed<Policy> {
  if (typeof number !== 'string') return number;
  if (!(series instanceof Malformed)) return parsePolicy(series, number);
  return isEnp(number) ? parsePolicy(undefined, number) : inSeries('s_pol', series);
}

/** Series and number, joined. A request needs both. */
export function documentIn({ s_doc: series, n_doc: number }: Parameters): Parsed<IdentityDocument> {
  if (series === undefined || number === undefined) return undefined;
  if (number instanceof Malformed) return number;
  return series instanceof Malformed ? inSeries('s_doc', series) : parseDocument(series, number);
}
