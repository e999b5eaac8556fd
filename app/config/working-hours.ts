/** When staff are expected to work, in `TIME_ZONE`. */
export interface WorkingHours {
  /** 1 is Monday, 7 Sunday. */
  firstWeekday: number;
  lastWeekday: number;
  /** `08:00` */
  from: string;
  /** Exclusive. */
  until: string;
}

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
const TIME = /^(?:(?:[01]\d|2[0-3]):[0-5]\d|24:00)$/;

export function workingHours(text: string): WorkingHours {
  const [, first = '', last = '', from = '', until = ''] = /^(\w+)-(\w+) +(.+)-(.+)$/.exec(text.toLowerCase()) ?? [];
  const [firstWeekday, lastWeekday] = [WEEKDAYS.indexOf(first) + 1, WEEKDAYS.indexOf(last) + 1];
  if (firstWeekday === 0 || lastWeekday < firstWeekday || !TIME.test(from) || !TIME.test(until) || until <= from) {
    throw new Error('must be a range of weekdays and a range of times, each in order, such as "Mon-Sat 08:00-20:00"');
  }
  return { firstWeekday, lastWeekday, from, until };
}

export const USUAL_WORKING_HOURS = workingHours('Mon-Sat 08:00-20:00');
