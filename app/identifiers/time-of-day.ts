import { Info } from 'luxon';

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;

const TIME =
  String.raw`(?:(?:T|,?\s+)(?<hour>\d{1,2})(?::?(?<minute>\d\d)(?::?(?<second>\d\d))?)?(?:[.,](?<fraction>\d+))?` +
  String.raw`(?:\s*(?<half>[AP])\.?M\.?)?)?`;
// The plus of an offset arrives as a space when a client does not escape it.
const OFFSET =
  String.raw`(?:\s*(?<utc>Z|UTC|GMT))?` +
  String.raw`(?:(?:\s*(?<sign>[-+])|\s+)(?<offsetHour>\d{1,2})(?::?(?<offsetMinute>\d\d))?)?`;

/** The pattern of what may follow a date: a time, an offset, both or neither. */
export const TIME_AND_OFFSET = TIME + OFFSET;

/** The named groups that `TIME_AND_OFFSET` matched. */
export type TimeParts = Partial<Record<string, string>>;

/** Milliseconds since the midnight of the day as written. */
export function timeOfDay({ hour = '0', minute = '0', second = '0', fraction = '0', half }: TimeParts): number {
  const hours = half === undefined ? Number(hour) : (Number(hour) % 12) + (half.toUpperCase() === 'P' ? 12 : 0);
  return hours * HOUR_MS + Number(minute) * MINUTE_MS + Number(`${second}.${fraction}`) * 1000;
}

function offsetOf({ utc, sign, offsetHour, offsetMinute = '0' }: TimeParts): number | undefined {
  if (offsetHour === undefined) return utc === undefined ? undefined : 0;
  return (sign === '-' ? -1 : 1) * (Number(offsetHour) * HOUR_MS + Number(offsetMinute) * MINUTE_MS);
}

/**
 * The day, as `YYYY-MM-DD`, that begins in `zone` at exactly the moment written, if one does. Many clients hold a
 * birthday as local midnight and print it in UTC, which shows the evening before.
 */
export function dayBeginningAt(writtenDay: string, time: TimeParts, zone: string): string | undefined {
  const offset = offsetOf(time);
  if (offset === undefined) return undefined;
  const rules = Info.normalizeZone(zone);
  const wallClock = (moment: number): number => moment + Math.round(rules.offset(moment) * MINUTE_MS);

  const moment = Date.parse(writtenDay) + timeOfDay(time) - offset;
  const shown = wallClock(moment);
  const midnight = Math.floor(shown / DAY_MS) * DAY_MS;
  // Where summer time began at midnight, as on 1 April 1981 in Moscow, the day's first moment is one o'clock.
  const begins = shown === midnight || (shown === midnight + HOUR_MS && wallClock(moment - 1000) === midnight - 1000);
  return begins ? new Date(midnight).toISOString().slice(0, -'T00:00:00.000Z'.length) : undefined;
}
