import { Malformed, present, type Normalised, type Parsed } from './parsed';

/** A calendar day as `YYYY-MM-DD`. It never passes through `Date`, so no time zone can move it. */
export type Day = Normalised<'Day'>;

const NOT_A_DATE = new Malformed({
  ru: 'ожидается дата в формате ГГГГ-ММ-ДД или ДД.ММ.ГГГГ',
  en: 'expected a date as YYYY-MM-DD or DD.MM.YYYY',
});
const NO_SUCH_DAY = new Malformed({
  ru: 'такого дня нет в календаре; укажите дату в формате ГГГГ-ММ-ДД',
  en: 'the calendar has no such day; write the date as YYYY-MM-DD',
});
export const TWO_DIGIT_YEAR = new Malformed({
  ru: 'год указан двумя цифрами, век неизвестен; укажите четыре цифры года: ГГГГ-ММ-ДД',
  en: 'a two-digit year does not tell the century; write all four digits: YYYY-MM-DD',
});
const SLASHES = new Malformed({
  ru: 'в дате с косой чертой (/) неясен порядок дня и месяца; укажите дату в формате ГГГГ-ММ-ДД',
  en: 'slashes do not tell the order of day and month; write the date as YYYY-MM-DD',
});

const TIME = String.raw`(?:(?:T|,? +)\d{1,2}(?::?\d\d){0,2}(?:[.,]\d+)?(?: ?[AP]M)?)?`;
// The plus of an offset arrives as a space when a client does not escape it.
const OFFSET = String.raw`(?: ?(?:Z|UTC|GMT))?(?: ?[-+ ]\d{1,2}(?::?\d\d)?)?`;

/** Makes the pattern of a date that may be followed by a time and an offset, which are ignored. */
export function datePattern(date: string): RegExp {
  return new RegExp(`^(?:${date})${TIME}${OFFSET}$`, 'i');
}

const FORMS = [
  datePattern(String.raw`(?<year>\d{4})-(?<month>\d\d?)-(?<day>\d\d?)`),
  datePattern(String.raw`(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?: ?г\.?)?`),
  datePattern(String.raw`(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)(?:\d{6})?`),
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

export function parseDay(text: string | undefined): Parsed<Day> {
  const value = present(text);
  if (value === undefined) return undefined;
  for (const form of FORMS) {
    const parts = form.exec(value)?.groups;
    if (parts) return dayOf(Number(parts.year), Number(parts.month), Number(parts.day));
  }
  if (/^\d+\//.test(value)) return SLASHES;
  return SHORT_YEAR.test(value) ? TWO_DIGIT_YEAR : NOT_A_DATE;
}
