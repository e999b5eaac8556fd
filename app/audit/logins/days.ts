import type { Knex } from 'knex';
import type { WorkingHours } from '../../config/working-hours';
import { THRESHOLDS } from './rules';

/** What decides a request's day, and whether it came in working hours. */
export interface Calendar {
  timeZone: string;
  workingHours: WorkingHours;
}

/** A login's applications, addresses and doctors are listed up to this many. One more is kept, to show that there are more. */
export const MAX_LISTED = 100;

/** The values that `requestsOf` binds. */
export function calendarBindings({ timeZone, workingHours }: Calendar): Knex.ValueDict {
  return { timeZone, ...workingHours };
}

/** The requests with a login among the history rows `h`, each with its local day. */
export function requestsOf(rows: string): string {
  return `
    select h.id, h.at, h.login_key, h.login, h.outcome, h.application collate "C", h.address, h.doctor_guid, h.answered_by,
      case when h.outcome = 'issued' then h.person_guid end as person_guid,
      local::date as day,
      date_trunc('month', local)::date as month,
      not (
        date_part('isodow', local) between :firstWeekday and :lastWeekday
        and local::time >= :from and local::time < :until
      ) as is_off_hours,
      (local::time >= '${THRESHOLDS.nightFrom}' or local::time < '${THRESHOLDS.nightUntil}') as is_night
    from ${rows} cross join lateral (select h.at at time zone :timeZone as local offset 0) clock
    where h.login_key is not null`;
}

/** An aggregate: the column's different values, in order. */
export const listOf = (column: string): string =>
  `coalesce((array_agg(distinct ${column}) filter (where ${column} is not null))[1:${MAX_LISTED + 1}], '{}')`;

/** The aggregates over `requests` that days and months share. */
export const ACTIVITY_OF_REQUESTS = `
  max(login collate "C") as login,
  count(*)::integer as requests,
  count(*) filter (where outcome = 'issued')::integer as tokens,
  count(*) filter (where outcome = 'refused')::integer as refusals,
  count(*) filter (where is_off_hours)::integer as off_hours,
  count(answered_by)::integer as by_vendor,
  ${listOf('application')} as applications,
  ${listOf('address')} as addresses,
  ${listOf('doctor_guid')} as doctors`;

/**
 * Sums `requests` into rows shaped as `login_days`. A run is the refusals since the last token. The day's first and
 * last runs are kept, so that a run can be followed from one batch of rows into the next.
 */
export const DAYS_OF_REQUESTS = `
  select login_key, day, ${ACTIVITY_OF_REQUESTS},
    count(distinct person_guid)::integer as patients,
    count(*) filter (where is_night)::integer as night,
    coalesce(min(refusals_so_far) filter (where outcome = 'issued'), max(refusals_so_far))::integer as first_run,
    max(refusals_so_far - refusals_at_last_token)::integer as longest_run,
    (max(refusals_so_far) - max(refusals_at_last_token))::integer as last_run
  from (
    select *, coalesce(max(refusals_so_far) filter (where outcome = 'issued') over so_far, 0) as refusals_at_last_token
    from (
      select *, count(*) filter (where outcome = 'refused') over so_far as refusals_so_far from requests
      window so_far as (partition by login_key, day order by at, id rows unbounded preceding)
    ) counted
    window so_far as (partition by login_key, day order by at, id rows unbounded preceding)
  ) runs
  group by login_key, day`;
