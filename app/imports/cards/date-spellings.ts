import { DateTime } from 'luxon';
import { datePattern, dayOf, hasTimeOfDay, parseDay, TWO_DIGIT_YEAR, type Day } from '../../identifiers/date';
import { Malformed, type Parsed } from '../../identifiers/parsed';
import { message } from '../../messages';
import { textOf } from '../readers/table';
import type { FileRecord, Records } from '../records';
import type { DateOrder } from '../report';

/** What it takes to read the dates of one file. */
export interface DateRules {
  timeZone: string;
  /** The order of day and month that the user set. */
  chosenOrder: DateOrder | undefined;
  /** The order that the file's own dates prove. */
  settledOrder: DateOrder | undefined;
}

const EITHER_ORDER = datePattern(String.raw`(\d\d?)([/-])(\d\d?)\2(\d{4})`);
const DOTTED = datePattern(String.raw`(\d\d?)(\.)(\d\d?)\.(\d{4})`);
const YEAR_FIRST = datePattern(String.raw`(\d{4})[/.](\d\d?)[/.](\d\d?)`);
const SHORT_YEAR = datePattern(String.raw`\d\d?/\d\d?/\d\d|\d\d?[ .-][A-Za-zА-я]+\.?[ .-]\d\d`);
const WITH_MONTH_NAME = ['d MMMM yyyy', 'd MMM yyyy', 'MMMM d yyyy', 'MMM d yyyy'];

const UNSETTLED = new Malformed(message('cell.unsettled'));
const SERIAL_NUMBER = new Malformed(message('cell.serialNumber'));

const DATE_FIELDS = ['birthday', 'birthday_old', 'died', 'closed'] as const;
type DateField = (typeof DATE_FIELDS)[number];

export function needsOrder({ values }: FileRecord<DateField>): boolean {
  return DATE_FIELDS.some((field) => values[field] && EITHER_ORDER.test(textOf(values[field])));
}

/** The order that a whole file proves: some of its dates fit only that one, and none fits only the other. */
export async function settleOrder(records: Records<DateField>): Promise<DateOrder | undefined> {
  const proven = new Set<DateOrder>();
  for await (const chunk of records) {
    for (const cell of chunk.flatMap(({ values }) => DATE_FIELDS.map((field) => values[field]))) {
      const [, first, , second] = (EITHER_ORDER.exec(textOf(cell)) ?? []).map(Number);
      if (first && second && first > 12 !== second > 12) proven.add(first > 12 ? 'dmy' : 'mdy');
    }
  }
  return proven.size === 1 ? [...proven][0] : undefined;
}

function withMonthName(text: string): Day | undefined {
  const bare = text
    .replace(/\s*г(?:ода|\.)?$/, '')
    .replace(/[,-]/g, ' ')
    .replace(/ +/g, ' ');
  for (const pattern of WITH_MONTH_NAME) {
    const date = DateTime.fromFormat(bare, pattern, { locale: /[а-я]/i.test(bare) ? 'ru' : 'en', zone: 'utc' });
    if (date.isValid) return date.toISODate() as Day;
  }
  return undefined;
}

/** The text with its date in the form of a request, and its time as it was. */
function inIsoForm(day: Day, text: string): string {
  return text.replace(/^\d+([./-])\d+\1\d+/, day);
}

/** A time with an offset may mean the next day, as it does in a request. */
function withTime(day: Day | Malformed, text: string, timeZone: string): Parsed<Day> {
  return day instanceof Malformed ? day : parseDay(inIsoForm(day, text), timeZone);
}

/** Whether a date that was read as `day` has a time that is midnight neither as written nor in the region. */
export function isNotMidnight(day: Day, text: string, timeZone: string): boolean {
  if (text.length <= day.length) return false;
  const isRequestForm = typeof parseDay(text) === 'string';
  return hasTimeOfDay(isRequestForm ? text : inIsoForm(day, text), timeZone);
}

/** Reads the spellings of a request, and those that only files have. */
export function parseFileDate(
  text: string,
  { chosenOrder: chosen, settledOrder: settled, timeZone }: DateRules,
): Parsed<Day> {
  if (text === '') return undefined;
  const parts = EITHER_ORDER.exec(text) ?? (chosen === 'mdy' ? DOTTED.exec(text) : null);
  if (parts) {
    const [, first = 0, , second = 0, year = 0] = parts.map(Number);
    const order = chosen ?? settled;
    if (!order && first !== second) return UNSETTLED;
    return withTime(order === 'mdy' ? dayOf(year, first, second) : dayOf(year, second, first), text, timeZone);
  }

  const day = parseDay(text, timeZone);
  if (!(day instanceof Malformed)) return day;
  const [, year, month = 0, date = 0] = (YEAR_FIRST.exec(text) ?? []).map(Number);
  if (year !== undefined) return withTime(dayOf(year, month, date), text, timeZone);
  if (SHORT_YEAR.test(text)) return TWO_DIGIT_YEAR;
  if (/^\d{5}(?:[.,]\d+)?$/.test(text)) return SERIAL_NUMBER;
  return (/\p{L}{3}/u.test(text) ? withMonthName(text) : undefined) ?? day;
}
