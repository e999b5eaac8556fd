import { MAX_LISTED } from '../../../audit/logins/days';
import type { Flag } from '../../../audit/logins/rules';
import type { WorkingHours } from '../../../config/working-hours';
import type { Translate } from '../../../messages';

export function flagSentence(t: Translate, flag: Flag): string {
  return t(`flag.${flag.rule}`, { ...flag, day: flag.day.split('-').reverse().join('.') });
}

/** The first few of a login's applications or addresses, and how many more there are. */
export function listInWords(t: Translate, values: string[], shown = MAX_LISTED): string {
  const list = values.slice(0, shown).join(', ');
  if (values.length > MAX_LISTED) return `${list} ${t('logins.manyMore', { count: MAX_LISTED })}`;
  return values.length > shown ? `${list} ${t('logins.more', { count: values.length - shown })}` : list;
}

/** Rounded so that 0% means never, and 100% always. */
export function percent(share: number): string {
  const whole = Math.round(share * 100);
  return `${share > 0 && share < 1 ? Math.min(99, Math.max(1, whole)) : whole}%`;
}

export function workingHoursInWords(t: Translate, { firstWeekday, lastWeekday, from, until }: WorkingHours): string {
  const names = t('logins.weekdays').split(' ');
  return `${names[firstWeekday - 1] ?? ''}–${names[lastWeekday - 1] ?? ''} ${from}–${until}`;
}
