import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Scope } from '../access/scope';
import { rowsAmong } from './chain/seal';

export interface Counts {
  issued: number;
  refused: number;
}

export interface Statistics {
  byHour: (Counts & { hour: Date })[];
  /** Commonest first. */
  byReason: { reason: string; count: number }[];
  /** Busiest first. Requests of no known application have the id 0. */
  byApplication: (Counts & { id: number })[];
}

/** A total by one of the three columns. The other two are null. */
interface Total extends Counts {
  hour: Date | null;
  reason: string | null;
  id: number | null;
}

/** Sums the rows of `h` as `history_hourly` holds them. */
export const HOURLY_COUNTS = `
  date_bin('1 hour', h.at, 'epoch') as hour, coalesce(h.application_id, 0) as application_id,
  coalesce(h.reason, '') as reason, count(*) as count`;

const FIRST_HOUR = `date_bin('1 hour', cast(:since as timestamptz), 'epoch')`;

/** The sealer's running totals and the few rows that it has yet to reach: exact, and as quick at any size. */
const OF_REGION = `
  select hour, application_id, reason, count from history_hourly
  union all
  select ${HOURLY_COUNTS}
  from ${rowsAmong('issuance_history', `(select range_agg(ids) from unsealed_rows where log = 'issuance_history')`)}
  group by 1, 2, 3`;

/** Hourly totals for each ЛПУ would be nearly as many as the rows themselves, so these are counted when asked for. */
const OF_LPUS = `
  select ${HOURLY_COUNTS} from issuance_history h where lpu_id = any(:lpuIds) and at >= ${FIRST_HOUR} group by 1, 2, 3`;

/** Counts the requests from the hour of `since` until now. */
export async function readStatistics(db: Knex, { lpuIds }: Scope, since: Date): Promise<Statistics> {
  const totals = await select<Total>(
    db,
    `select hour, reason, application_id as id,
       coalesce(sum(count) filter (where reason = ''), 0)::bigint as issued,
       coalesce(sum(count) filter (where reason <> ''), 0)::bigint as refused
     from (${lpuIds ? OF_LPUS : OF_REGION}) counts where hour >= ${FIRST_HOUR}
     group by grouping sets (hour, reason, application_id)
     order by sum(count) desc, reason, application_id`,
    { since, lpuIds: [...(lpuIds ?? [])] },
  );
  return {
    byHour: totals.flatMap(({ hour, issued, refused }) => (hour ? { hour, issued, refused } : [])),
    byReason: totals.flatMap(({ reason, refused }) => (reason ? { reason, count: refused } : [])),
    byApplication: totals.flatMap(({ id, issued, refused }) => (id === null ? [] : { id, issued, refused })),
  };
}
