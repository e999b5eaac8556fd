import type { Knex } from 'knex';
import { DateTime } from 'luxon';
import type { Clock } from '../../time/clock';
import { calendarBindings, DAYS_OF_REQUESTS, requestsOf, type Calendar } from './days';
import { flagsOf, THRESHOLDS } from './rules';

/** Calendar days, both included. */
export interface Period {
  from: string;
  to: string;
}

/**
 * Where a report's figures come from. `tables` is the start of a `WITH` clause that defines, for the period:
 * `days`; `activity`, which is the same in as few rows as can be; `totals`, with one row a login; and `flags`.
 */
export interface FigureTables {
  tables: string;
  bindings: Knex.ValueDict;
}

const ACTIVITY =
  'login_key, login, requests, tokens, refusals, off_hours, by_vendor, patients, applications, addresses, doctors';
const SUMS = ['requests', 'tokens', 'refusals', 'off_hours', 'by_vendor'].map((one) => `sum(${one}) as ${one}`).join();
const OF_LOGIN = '(cast(:login as text) is null or login_key = :login)';

/** The whole months within a period: the first one's first day, and the day after the last one. */
function wholeMonths({ from, to }: Period, prunedBefore: string | null): { firstMonth: string; afterMonths: string } {
  const dayOf = (day: string): DateTime => DateTime.fromISO(day, { zone: 'utc' });
  const earliest = prunedBefore !== null && prunedBefore > from ? prunedBefore : from;
  const first = dayOf(earliest).minus({ days: 1 }).startOf('month').plus({ months: 1 });
  const after = dayOf(to).plus({ days: 1 }).startOf('month');
  if (first >= after) return { firstMonth: from, afterMonths: from };
  return { firstMonth: first.toFormat('yyyy-MM-dd'), afterMonths: after.toFormat('yyyy-MM-dd') };
}

export function fromSummaries(period: Period, login: string | null, prunedBefore: string | null): FigureTables {
  const tables = `
    days as not materialized (select * from login_days where day between :firstDay and :lastDay and ${OF_LOGIN}),
    activity as not materialized (
      select ${ACTIVITY} from days where day < :firstMonth
      union all
      select ${ACTIVITY} from login_months where day >= :firstMonth and day < :afterMonths and ${OF_LOGIN}
      union all
      select ${ACTIVITY} from days where day >= :afterMonths
    ),
    totals as (
      select login_key, ${SUMS}, sum(patients) as patients from (
        select login_key, requests, tokens, refusals, off_hours, by_vendor, patients from activity
        union all
        select login_key, 0, 0, 0, 0, 0, -sum(patients)::integer from login_returns
        where previous_day between :firstDay and :lastDay and day <= :lastDay and ${OF_LOGIN} group by login_key
      ) parts
      group by login_key
    ),
    flags as (select * from login_flags where day between :firstDay and :lastDay and ${OF_LOGIN})`;
  return {
    tables,
    bindings: { login, firstDay: period.from, lastDay: period.to, ...wholeMonths(period, prunedBefore) },
  };
}

/** Distinct patients cannot be summed over an arbitrary set of ЛПУ, so some hosts' figures are read from their rows. */
export function fromHistory(
  period: Period,
  login: string | null,
  lpuIds: readonly number[],
  clock: Clock,
  calendar: Calendar,
): FigureTables {
  const rows = `(
    select * from issuance_history where lpu_id = any(:lpuIds) and at >= :since and at < :before and ${OF_LOGIN}
  ) h`;
  const tables = `
    requests as materialized (${requestsOf(rows)}),
    days_and_past as materialized (${DAYS_OF_REQUESTS}),
    days as not materialized (select * from days_and_past where day >= :firstDay),
    activity as not materialized (select ${ACTIVITY} from days),
    totals as (
      select login_key, ${SUMS}, sum(patients) as patients from (
        select login_key, requests, tokens, refusals, off_hours, by_vendor, 0 as patients from days
        union all
        select login_key, 0, 0, 0, 0, 0, count(distinct person_guid)::integer from requests
        where day >= :firstDay group by login_key
      ) parts
      group by login_key
    ),
    flags as (select * from (${flagsOf('days_and_past')}) flag where day >= :firstDay)`;
  return {
    tables,
    bindings: {
      ...calendarBindings(calendar),
      login,
      lpuIds: [...lpuIds],
      firstDay: period.from,
      since: clock.startOf(period.from, -THRESHOLDS.pastDays),
      before: clock.startOf(period.to, 1),
    },
  };
}
