import type { Day } from '../../identifiers/date';
import { meansNothing } from '../../identifiers/empty';
import { Malformed } from '../../identifiers/parsed';
import { message } from '../../messages';
import type { Remarks } from '../../registry/cards/checks';
import { accept, parseClosed } from '../cell-values';
import type { CardField } from '../columns';
import { textOf, type Cell } from '../readers/table';
import type { FileRecord } from '../records';
import { isNotMidnight, parseFileDate, type DateRules } from './date-spellings';

export type { DateRules };

/** `undefined` is a value that the record does not mention, or that could not be read. */
export interface CardDates {
  birthday: Day | undefined;
  /** `null` says that the patient is alive. */
  died: Day | null | undefined;
  /** A date may lie in the past or in the future. */
  closed: boolean | Day | undefined;
}

/** Databases that allow no NULL write this day, or an earlier one, for "never". */
const NEVER = '1900-01-01';
/** MySQL's zero date, a zero in a spreadsheet, and the blank mask of a date field. */
const NO_DATE = /^[0 .:/T-]*$|^00?\.01\.1900/;

const NOT_MIDNIGHT = message('cell.notMidnight');

export function readDate(cell: Cell, field: CardField, rules: DateRules, remarks: Remarks): Day | undefined {
  return accept(parseFileDate(textOf(cell), rules), field, remarks);
}

function readEventDate(cell: Cell, field: CardField, rules: DateRules, remarks: Remarks): Day | null {
  const day = NO_DATE.test(textOf(cell)) ? undefined : readDate(cell, field, rules, remarks);
  return day !== undefined && day > NEVER ? day : null;
}

function readBirthday(cell: Cell, rules: DateRules, remarks: Remarks): Day | undefined {
  const day = readDate(cell, 'birthday', rules, remarks);
  if (day && isNotMidnight(day, textOf(cell), rules.timeZone)) {
    remarks.warnings.push({ field: 'birthday', text: NOT_MIDNIGHT });
  }
  return day;
}

function readClosed(cell: Cell, rules: DateRules, remarks: Remarks): boolean | Day {
  const text = textOf(cell);
  if (meansNothing(text)) return false;
  const flag = parseClosed(text);
  if (flag instanceof Malformed && (/\d.*\d.*\d/.test(text) || NO_DATE.test(text))) {
    return readEventDate(cell, 'closed', rules, remarks) ?? false;
  }
  return accept(flag, 'closed', remarks) ?? false;
}

export function cardDates({ values }: FileRecord<CardField>, rules: DateRules, remarks: Remarks): CardDates {
  return {
    birthday: readBirthday(values.birthday, rules, remarks),
    died: values.died === undefined ? undefined : readEventDate(values.died, 'died', rules, remarks),
    closed: values.closed === undefined ? undefined : readClosed(values.closed, rules, remarks),
  };
}
