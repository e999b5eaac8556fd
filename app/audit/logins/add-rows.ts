import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { rowsAmong } from '../../history/chain/seal';
import {
  ACTIVITY_OF_REQUESTS,
  calendarBindings,
  DAYS_OF_REQUESTS,
  MAX_LISTED,
  requestsOf,
  type Calendar,
} from './days';
import { flagsOf, THRESHOLDS } from './rules';

const COUNTS = ['requests', 'tokens', 'refusals', 'off_hours', 'by_vendor', 'patients'];
const LISTS = ['applications', 'addresses', 'doctors'];
const ACTIVITY = ['login_key', 'day', 'login', ...COUNTS, ...LISTS].join(', ');

const MERGE_ACTIVITY = [
  'login = greatest(stored.login collate "C", excluded.login)',
  ...COUNTS.map((count) => `${count} = stored.${count} + excluded.${count}`),
  ...LISTS.map(
    (list) => `${list} = case when stored.${list} @> excluded.${list} then stored.${list}
      else array(select distinct unnest(stored.${list} || excluded.${list}) order by 1 limit ${MAX_LISTED + 1}) end`,
  ),
].join(', ');

/**
 * Distinct patients cannot be added up over days, but their returns can: a period's patients are its days' patients,
 * less the returns that both start and end in it. A row that comes late may fall between two known visits, and then
 * splits their return in two. `login_visits` is read here as it was before this statement.
 */
const ADD_RETURNS = `
  insert into login_returns as stored (login_key, previous_day, day, patients)
  select login_key, link.previous_day, link.day, sum(link.change)
  from (
    select *, lag(day) over gap as earlier_new, lead(day) over gap is null as is_last_new
    from new_visits new cross join lateral (
      select
        (select max(day) from login_visits where (login_key, person_guid) = (new.login_key, new.person_guid) and day < new.day) as before,
        (select min(day) from login_visits where (login_key, person_guid) = (new.login_key, new.person_guid) and day > new.day) as after
      offset 0
    ) known
    window gap as (partition by login_key, person_guid, before order by day)
  ) visit
  cross join lateral (values
    (coalesce(earlier_new, before), day, 1, true),
    (day, after, 1, is_last_new),
    (before, after, -1, is_last_new)
  ) as link (previous_day, day, change, applies)
  where applies and link.previous_day is not null and link.day is not null
  group by 1, 2, 3
  on conflict (login_key, previous_day, day) do update set patients = stored.patients + excluded.patients`;

const ADD_DAYS = `
  insert into login_days as stored (${ACTIVITY}, night, first_run, longest_run, last_run)
  select login_key, day, login, requests, tokens, refusals, off_hours, by_vendor, coalesce(visits, 0), ${LISTS.join(', ')},
    night, first_run, longest_run, last_run
  from (${DAYS_OF_REQUESTS}) activity
  left join (select login_key, day, count(*) as visits from new_visits group by 1, 2) visits using (login_key, day)
  on conflict (login_key, day) do update set ${MERGE_ACTIVITY},
    night = stored.night + excluded.night,
    first_run = stored.first_run + case when stored.tokens = 0 then excluded.first_run else 0 end,
    longest_run = greatest(stored.longest_run, excluded.longest_run, stored.last_run + excluded.first_run),
    last_run = excluded.last_run + case when excluded.tokens = 0 then stored.last_run else 0 end`;

const ADD_MONTHS = `
  insert into login_months as stored (${ACTIVITY})
  select login_key, month, login, requests, tokens, refusals, off_hours, by_vendor, coalesce(visits, 0), ${LISTS.join(', ')}
  from (select login_key, month, ${ACTIVITY_OF_REQUESTS} from requests group by 1, 2) activity
  left join (
    select login_key, date_trunc('month', day::timestamp)::date as month, count(*) as visits from new_visits group by 1, 2
  ) visits using (login_key, month)
  on conflict (login_key, day) do update set ${MERGE_ACTIVITY}`;

/** Returns each login that it touched, with the earliest day. */
const ADD_ROWS = `
  with requests as materialized (${requestsOf(rowsAmong('issuance_history', 'cast(:ids as int8multirange)'))}),
  new_visits as (
    insert into login_visits (login_key, person_guid, day)
    select distinct login_key, person_guid, day from requests where person_guid is not null
    on conflict do nothing returning *
  ),
  returns as (${ADD_RETURNS}),
  days as (${ADD_DAYS}),
  months as (${ADD_MONTHS})
  select login_key, min(day) as since from requests group by 1`;

const TOUCHED = 'json_to_recordset(:touched) as touched (login_key text collate "C", since date)';

/** A changed day is part of the past of the days after it, so those are judged again too. */
const FLAG_AGAIN = `
  insert into login_flags (login_key, day, rule, figure, usual)
  select flag.* from ${TOUCHED} cross join lateral (${flagsOf(
    `login_days where login_key = touched.login_key and day >= since - ${THRESHOLDS.pastDays}`,
  )}) flag
  where flag.day >= since`;

/** Adds the history rows with these ids, a multirange, to every summary. They must not have been added before. */
export async function addRows(trx: Knex.Transaction, calendar: Calendar, ids: string): Promise<void> {
  const logins = await select(trx, ADD_ROWS, { ids, ...calendarBindings(calendar) });
  if (logins.length === 0) return;
  const touched = JSON.stringify(logins);
  await trx.raw(
    `delete from login_flags flag using ${TOUCHED} where flag.login_key = touched.login_key and flag.day >= since`,
    { touched },
  );
  await trx.raw(FLAG_AGAIN, { touched });
}
