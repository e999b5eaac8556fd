import { message } from '../messages';
import { meansNothing } from './empty';
import { Malformed, type Normalised, type Parsed } from './parsed';
import { dayBeginningAt, TIME_AND_OFFSET, timeOfDay, type TimeParts } from './time-of-day';

/** A calendar day as `YYYY-MM-DD`. It is kept as text, so that the server's time zone cannot move it. */
export type Day = Normalised<'Day'>;

const NOT_A_DATE = new Malformed(message('parse.notADate'));
const NO_SUCH_DAY = new Malformed(message('parse.noSuchDay'));
export const TWO_DIGIT_YEAR = new Malformed(message('parse.twoDigitYear'));
const SLASHES = new Malformed(message('parse.slashes'));

/** Makes the pattern of a date that may be followed by a time and an offset. */
export function datePattern(date: string): RegExp {
  return new RegExp(`^(?:${date})${TIME_AND_OFFSET}$`, 'i');
}

const FORMS = [
  datePattern(String.raw`(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)`),
  datePattern(String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?:\s*г\.?)?`),
  datePattern(String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)`),
];
const SHORT_YEAR = datePattern(String.raw`\d\d?[-.]\d\d?[-.]\d\d|\d{6}`);

function daysIn(year: number, month: number): number {
  if (month !== 2) return [4, 6, 9, 11].includes(month) ? 30 : 31;
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

export function dayOf(year: number, month: number, day: number): Day | Malformed {
  const exists = year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= daysIn(year, month);
  if (!exists) return NO_SUCH_DAY;
  return `${String(year).padStart(4, '0')}-${String(month).padStart(2, '0')}-${String(day).padStart(2, '0')}` as Day;
}

/** Drops the direction marks that some browsers print in a date, and parts the time from it in `19830502000000`. */
function tidy(text: string): string {
  return text
    .replace(/\p{Cf}/gu, '')
    .trim()
    .replace(/^(\d{8})(?=\d{6})/, '$1T');
}

function partsOf(value: string): TimeParts | undefined {
  for (const form of FORMS) {
    const parts = form.exec(value)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

function writtenDay({ year, month, day }: TimeParts): Day | Malformed {
  return dayOf(Number(year), Number(month), Number(day));
}

/**
 * The calendar day as written. Given a `zone`, a time with an offset that is exactly midnight there means the day that
 * begins then: `1983-05-01T20:00:00Z` is 2 May in Moscow.
 */
export function parseDay(text: string | undefined, zone?: string): Parsed<Day> {
  if (text === undefined || meansNothing(text)) return undefined;
  // Nearly every date has one of these two forms, and an import reads a million.
  if (/^\d{4}-\d\d-\d\d$/.test(text)) return dayOf(+text.slice(0, 4), +text.slice(5, 7), +text.slice(8));
  if (/^\d\d\.\d\d\.\d{4}$/.test(text)) return dayOf(+text.slice(6), +text.slice(3, 5), +text.slice(0, 2));

  const value = tidy(text);
  const parts = partsOf(value);
  if (!parts) {
    if (/^\d+\//.test(value)) return SLASHES;
    return SHORT_YEAR.test(value) ? TWO_DIGIT_YEAR : NOT_A_DATE;
  }
  const day = writtenDay(parts);
  if (day instanceof Malformed || zone === undefined || timeOfDay(parts) === 0) return day;
  return parseDay(dayBeginningAt(day, parts, zone)) ?? day;
}

/** Whether a date has a time that is midnight neither as written nor in `zone`, and so may be off by a day. */
export function hasTimeOfDay(text: string, zone: string): boolean {
  const parts = partsOf(tidy(text));
  if (!parts || timeOfDay(parts) === 0) return false;
  const day = writtenDay(parts);
  return !(day instanceof Malformed) && dayBeginningAt(day, parts, zone) === undefined;
}
