import { DateTime } from 'luxon';

/** Formats times, and finds the bounds of days, in `TIME_ZONE`. */
export interface Clock {
  readonly zone: string;
  /** `2018-08-14T11:22:27+03:00` */
  iso(time: Date): string;
  /** `14.08.2018 11:22:27` */
  local(time: Date): string;
  /** The first moment of a calendar day, or of the one `plusDays` later. */
  startOf(day: string, plusDays?: number): Date;
  /** From the first moment of one day to the end of another. Either may be left open. */
  span(days: { from?: string; to?: string }): { from?: Date; until?: Date };
  /** The calendar day of a moment, as `2018-08-14`. */
  dayOf(time: Date): string;
}

const CACHED_MINUTES = 256;

export function createClock(zone: string): Clock {
  const format = (time: Date, pattern: string): string => DateTime.fromJSDate(time, { zone }).toFormat(pattern);

  // Looking up a zone's offset costs more than signing a token, so each minute is formatted once, with `ss`
  // left in place of the seconds.
  function cachedFormatter(pattern: string): (time: Date) => string {
    const byMinute = new Map<number, string>();
    return (time) => {
      const minute = Math.floor(time.getTime() / 60_000);
      let text = byMinute.get(minute);
      if (text === undefined) {
        if (byMinute.size >= CACHED_MINUTES) byMinute.clear();
        text = format(time, pattern.replace('ss', "'ss'"));
        byMinute.set(minute, text);
      }
      return text.replace('ss', String(time.getUTCSeconds()).padStart(2, '0'));
    };
  }

  const startOf = (day: string, plusDays = 0): Date =>
    DateTime.fromISO(day, { zone }).plus({ days: plusDays }).startOf('day').toJSDate();

  return {
    zone,
    iso: cachedFormatter("yyyy-MM-dd'T'HH:mm:ssZZ"),
    local: cachedFormatter('dd.MM.yyyy HH:mm:ss'),
    startOf,
    span: ({ from, to }) => ({ from: from ? startOf(from) : undefined, until: to ? startOf(to, 1) : undefined }),
    dayOf: (time) => format(time, 'yyyy-MM-dd'),
  };
}

/** The first day of a period that ends today. */
export function firstOfLastDays(clock: Clock, days: number): string {
  return clock.dayOf(clock.startOf(clock.dayOf(new Date()), 1 - days));
}
