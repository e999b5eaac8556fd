import type { Knex } from 'knex';
import { select } from '../../db/sql';
import { rowsAmong } from './chain/seal';

export interface Counts {
  issued: number;
  refused: number;
}

export interface Statistics {
  byHour(since: Date): Promise<(Counts & { hour: Date })[]>;
  byReason(since: Date): Promise<{ reason: string; count: number }[]>;
  /** Busiest first. Requests of no known application have the id 0. */
  byApplication(since: Date): Promise<(Counts & { id: number })[]>;
}

/** Sums the rows of `h` as `history_hourly` holds them. */
export const HOURLY_COUNTS = `
  date_bin('1 hour', h.at, 'epoch') as hour, coalesce(h.application_id, 0) as application_id,
  coalesce(h.reason, '') as reason, count(*) as count`;

/** The sealer's running totals and the few rows that it has yet to reach: exact, and as quick at any size. */
const COUNTS = `(
  select hour, application_id, reason, count from history_hourly
  union all
  select ${HOURLY_COUNTS}
  from ${rowsAmong('issuance_history', `(select range_agg(ids) from unsealed_rows where log = 'issuance_history')`)}
  group by 1, 2, 3
) counts where hour >= date_bin('1 hour', cast(:since as timestamptz), 'epoch')`;

const SPLIT = `
  coalesce(sum(count) filter (where reason = ''), 0)::bigint as issued,
  coalesce(sum(count) filter (where reason <> ''), 0)::bigint as refused`;

export function createStatistics(db: Knex): Statistics {
  return {
    byHour: (since) => select(db, `select hour, ${SPLIT} from ${COUNTS} group by hour`, { since }),
    byReason: (since) =>
      select(
        db,
        `select reason, sum(count)::bigint as count from ${COUNTS} and reason <> '' group by 1 order by 2 desc, 1`,
        {
          since,
        },
      ),
    byApplication: (since) =>
      select(db, `select application_id as id, ${SPLIT} from ${COUNTS} group by 1 order by sum(count) desc, 1`, {
        since,
      }),
  };
}
