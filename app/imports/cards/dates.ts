import type { Day } from '../../identifiers/date';
import { Malformed } from '../../identifiers/parsed';
import type { Remarks } from '../../registry/card-checks';
import { accept, parseClosed } from '../cell-values';
import type { CardField } from '../columns';
import { textOf, type Cell } from '../readers/table';
import type { FileRecord } from '../records';
import type { DateOrder } from '../report';
import { parseBirthday } from './birthdays';

/** What it takes to read the dates of one file. */
export interface DateRules {
  timeZone: string;
  /** The order of day and month that the user set. */
  chosenOrder: DateOrder | undefined;
  /** The order that the file's own dates prove. */
  settledOrder: DateOrder | undefined;
}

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

export function readDate(cell: Cell, field: CardField, rules: DateRules, remarks: Remarks): Day | undefined {
  return accept(parseBirthday(textOf(cell), rules.chosenOrder, rules.settledOrder), field, remarks);
}

function readEventDate(cell: Cell, field: CardField, rules: DateRules, remarks: Remarks): Day | null {
  const day = readDate(cell, field, rules, remarks);
  return day !== undefined && day > NEVER ? day : null;
}

function readClosed(cell: Cell, rules: DateRules, remarks: Remarks): boolean | Day {
  const flag = parseClosed(textOf(cell));
  if (flag instanceof Malformed && /\d{4}/.test(textOf(cell))) {
    return readEventDate(cell, 'closed', rules, remarks) ?? false;
  }
  return accept(flag, 'closed', remarks) ?? false;
}

export function cardDates({ values }: FileRecord<CardField>, rules: DateRules, remarks: Remarks): CardDates {
  return {
    birthday: readDate(values.birthday, 'birthday', rules, remarks),
    died: values.died === undefined ? undefined : readEventDate(values.died, 'died', rules, remarks),
    closed: values.closed === undefined ? undefined : readClosed(values.closed, rules, remarks),
  };
}
