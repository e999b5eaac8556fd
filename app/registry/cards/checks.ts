import { isEmptyNumber, isEmptySeries } from '../../identifiers/empty';
import type { Day } from '../../identifiers/date';
import { GARBLED, looksGarbled } from '../../identifiers/garbled';
import { parseName, parsePatronymic } from '../../identifiers/name';
import { Malformed, present } from '../../identifiers/parsed';
import { isEnp } from '../../identifiers/policy';
import { parseSnils } from '../../identifiers/snils';
import { checkText } from '../../identifiers/text';
import { message, type Text } from '../../messages';
import { keyOfNumber, NAME_FIELDS, type NumberField } from './values';
import type { Identity } from '../rules/compare';
import { isValidEnp, isValidSnils, looksLikeFiller, withoutKind, type NumberKey } from '../rules/numbers';
import { isStandInBirthday, isStandInName } from '../rules/stand-ins';
import type { Statement } from './statements';

/** Something wrong or doubtful in one field, or in a whole record if `field` is absent. */
export interface Remark {
  field?: string;
  text: Text;
}

export interface Remarks {
  problems: Remark[];
  warnings: Remark[];
}

export function distinctRemarks(remarks: Remark[]): Remark[] {
  return [...new Map(remarks.map((remark) => [`${remark.field ?? ''} ${remark.text.en}`, remark])).values()];
}

/** The columns of a file, and the inputs of a form, that hold names and numbers. */
export const NUMBER_TEXT_FIELDS = ['s_pol', 'n_pol', 'enp', 'snils', 's_doc', 'n_doc'] as const;
export const TEXT_FIELDS = [...NAME_FIELDS, ...NUMBER_TEXT_FIELDS] as const;
export type TextField = (typeof TEXT_FIELDS)[number];
export type TypedTexts = Partial<Record<TextField, string>>;

const NUMBER_COLUMNS = [
  { field: 'policy', number: 'n_pol', series: { column: 's_pol', field: 'policySeries' } },
  { field: 'enp', number: 'enp', series: undefined },
  { field: 'snils', number: 'snils', series: undefined },
  { field: 'document', number: 'n_doc', series: { column: 's_doc', field: 'documentSeries' } },
] as const;

export const STAND_IN_BIRTHDAY = message('value.standInBirthday');

/** The oldest people have not lived longer. */
const OLDEST_AGE = 120;

function textProblem(text: string, mayLookGarbled = false): Text | undefined {
  return checkText(text)?.text ?? (!mayLookGarbled && looksGarbled(text) ? GARBLED : undefined);
}

function numberProblem(column: TextField, text: string): Text | undefined {
  if (!/^[\d -]{1,32}$/.test(text)) {
    const problem = textProblem(text);
    if (problem) return problem;
    if (/^\d(?:[.,]\d+[EЕ]\+?|[EЕ]\+)\d+$/i.test(text)) return message('value.scientific');
    if (column !== 'snils' && /^\d[\d ]*(?:[.,]\d+)+$/.test(text)) return message('value.fraction');
  }
  const snils = column === 'snils' ? parseSnils(text) : undefined;
  return snils instanceof Malformed ? snils.text : undefined;
}

function numberWarning(field: NumberField, key: NumberKey, typed: string): Text | undefined {
  if (looksLikeFiller(key)) return message('value.filler');
  if (field === 'snils') return isValidSnils(key) ? undefined : message('value.checkDigit');
  if (field === 'enp' && !isEnp(withoutKind(key))) return message('value.notEnp');
  const meantAsEnp = field === 'enp' || (field === 'policy' && isEnp(typed));
  return meantAsEnp && !isValidEnp(key) ? message('value.checkDigit') : undefined;
}

/** One half of a number: `undefined` if it is not mentioned, and `null` if it is empty or cannot be read. */
function readPart(column: TextField, typed: TypedTexts, remarks: Remarks): string | null | undefined {
  if (typed[column] === undefined) return undefined;
  const text = present(typed[column]);
  if (text === undefined) return null;
  const problem = numberProblem(column, text);
  if (problem) {
    remarks.problems.push({ field: column, text: problem });
    return null;
  }
  if (column === 's_pol' || column === 's_doc') return isEmptySeries(text) ? null : text;
  if (!isEmptyNumber(text)) return text;
  remarks.warnings.push({ field: column, text: message('value.placeholder') });
  return null;
}

/**
 * Checks and normalises the names and numbers of a card, whether they come from a file, a host or the console.
 * A name that `isVerbatim` is taken even if it looks garbled.
 */
export function readCardTexts(
  typed: TypedTexts,
  remarks: Remarks,
  isVerbatim?: (field: TextField) => boolean,
): { statement: Statement; keys: Omit<Identity, 'birthday'> } {
  const statement: Statement = {};
  for (const field of NAME_FIELDS) {
    const text = typed[field]?.trim();
    const problem = text ? textProblem(text, isVerbatim?.(field)) : undefined;
    if (problem) remarks.problems.push({ field, text: problem });
    statement[field] = text === '' || problem ? null : text;
  }

  const numbers: NumberKey[] = [];
  for (const columns of NUMBER_COLUMNS) {
    const series = columns.series && readPart(columns.series.column, typed, remarks);
    const number = readPart(columns.number, typed, remarks);
    if (columns.series) statement[columns.series.field] = series;
    const given = number ? { series: series ?? undefined, number } : undefined;
    const key = given && keyOfNumber(columns.field, given);
    statement[columns.field] = number === undefined ? undefined : key ? [given] : null;
    if (!key) continue;
    if (!numbers.includes(key)) numbers.push(key);
    const warning = numberWarning(columns.field, key, given.number);
    if (warning) remarks.warnings.push({ field: columns.number, text: warning });
  }

  const keys = {
    family: parseName(statement.family ?? undefined) ?? null,
    name: parseName(statement.name ?? undefined) ?? null,
    patronymic: parsePatronymic(statement.patronymic ?? undefined) || null,
    numbers: numbers.sort(),
  };
  for (const field of ['family', 'name'] as const) {
    const key = keys[field];
    if (key && isStandInName(key)) remarks.warnings.push({ field, text: message('value.standInName') });
  }
  return { statement, keys };
}

export function checkBirthday(birthday: Day, today: string, { warnings }: Remarks): void {
  if (isStandInBirthday(birthday, today)) warnings.push({ field: 'birthday', text: STAND_IN_BIRTHDAY });
  else if (parseInt(today, 10) - parseInt(birthday, 10) > OLDEST_AGE) {
    warnings.push({ field: 'birthday', text: message('value.tooOld') });
  }
}

/** Systems write a far-off date for "not yet", and such a date must not shut a living patient out. */
export function checkDeath(died: Day | null | undefined, today: string, { warnings }: Remarks): Day | null | undefined {
  if (!died || died <= today) return died;
  warnings.push({ field: 'died', text: message('value.futureDeath') });
  return null;
}
