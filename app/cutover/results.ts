// Reads what the comparisons have found.
import type { Knex } from 'knex';
import { select, selectOne } from '../../db/sql';
import type { Scope } from '../access/scope';
import type { HistoryRow } from '../history/entry';
import type { Target } from '../tokens/switches';
import type { Result } from './compare';
import type { Sample } from './samples';
import type { Comparison, Kind, SKIPPED, UnknownCaller } from './write-results';

export type Count = Omit<Kind, 'result'> & { result: Result | typeof SKIPPED; count: number };
export type ComparisonRow = Comparison & { id: number; history: Omit<HistoryRow, 'at'> & { at: string } };
export type UnknownCallerRow = UnknownCaller & { id: number; requests: number; last_day: string };

export interface ComparisonFilter extends Partial<Omit<Kind, 'day'>> {
  id?: number;
  /** Days, both included. */
  from?: string;
  to?: string;
  /** Leaves out those that came out wholly the same. */
  notSame?: boolean;
}

export interface Results {
  /** Sums the counts from a day on, by the given columns. The others are missing. */
  counts<By extends keyof Kind>(
    by: readonly By[],
    filter: { from: string; target?: Target },
  ): Promise<Pick<Count, By | 'count'>[]>;
  /** How many requests for the scope's hosts were passed on from a day on. */
  passedOn(scope: Scope, from: string): Promise<number>;
  find(
    filter: ComparisonFilter,
    slice: { order: 'asc' | 'desc'; past?: number; limit: number },
  ): Promise<ComparisonRow[]>;
  /** The busiest, with those that have been added since. */
  unknownCallers(): Promise<UnknownCallerRow[]>;
  /** Oldest first. */
  samples(): Promise<Sample[]>;
  /** Removes the comparisons whose history rows have gone. */
  prune(stopping?: AbortSignal): Promise<void>;
}

const MOST_UNKNOWN_CALLERS = 1000;
/** The samples that are this much older than the newest of their kind no longer show what the vendor does. */
const RECENT_SAMPLES = `
  select sample from (select *, max(at) over (partition by regexp_replace(slot, ' \\d+$', '')) as newest from vendor_samples) samples
  where at > newest - interval '1 day' order by at`;

const PRUNE = `
  delete from comparisons c where id in (select id from comparisons order by id limit 2000)
    and not exists (select from issuance_history where request_id = c.request_id)`;

const FIRST_DAY = `coalesce((select min(day) from (select day from comparisons order by id limit 2000) oldest), 'infinity')`;

export function createResults(db: Knex, housekeeping: Knex): Results {
  return {
    counts: (by, { from, target }) =>
      db('comparison_days')
        .where({ ...(target !== undefined && { target }) })
        .where('day', '>=', from)
        .groupBy([...by])
        .select([...by, db.raw('sum(count)::bigint as count')])
        .orderBy('count', 'desc'),

    async passedOn({ lpuIds }, from) {
      const ofScope = lpuIds ? 'and target in (select host_id::text from lpus where id = any(:lpuIds))' : '';
      const sql = `select coalesce(sum(count), 0)::bigint as count from comparison_days where day >= :from ${ofScope}`;
      return (await selectOne<{ count: number }>(db, sql, { from, lpuIds: [...(lpuIds ?? [])] })).count;
    },

    async find({ from, to, notSame, ...equal }, { order, past, limit }) {
      const chosen = db('comparisons').orderBy('id', order).limit(limit);
      for (const [column, value] of Object.entries<unknown>(equal))
        if (value !== undefined) chosen.where({ [column]: value });
      if (from) chosen.where('day', '>=', from);
      if (to) chosen.where('day', '<=', to);
      if (notSame) chosen.whereRaw(`cause <> ''`);
      if (past !== undefined) chosen.where('id', order === 'asc' ? '>' : '<', past);
      return db(chosen.as('c'))
        .join('issuance_history as h', 'h.request_id', 'c.request_id')
        .leftJoin('lpus as l', 'l.id', 'h.lpu_id')
        .orderBy('c.id', order)
        .select<ComparisonRow[]>('c.*', db.raw(`to_jsonb(h) || jsonb_build_object('lpu_name', l.name) as history`));
    },

    unknownCallers: () =>
      db('unknown_callers')
        .whereNotIn('code', db('applications').select(db.raw('guid::text')))
        .orderBy('requests', 'desc')
        .limit(MOST_UNKNOWN_CALLERS),

    samples: async () => (await select<{ sample: Sample }>(db, RECENT_SAMPLES)).map(({ sample }) => sample),

    async prune(stopping) {
      while (!stopping?.aborted && (await housekeeping.raw<{ rowCount: number }>(PRUNE)).rowCount > 0);
      await housekeeping('comparison_days').whereRaw(`day < ${FIRST_DAY}`).delete();
      await housekeeping('unknown_callers').whereRaw(`last_day < ${FIRST_DAY}`).delete();
    },
  };
}
