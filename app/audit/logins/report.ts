import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import { loginKey } from '../../history/entry';
import type { Counts } from '../../history/statistics';
import type { Clock } from '../../time/clock';
import { listOf, type Calendar } from './days';
import type { Flag } from './rules';
import { fromHistory, fromSummaries, type Period, type FigureTables } from './figure-tables';
import type { LoginSummaries } from './summaries';

/** What one login did in a period. Each list has at most one value more than `MAX_LISTED`. */
export interface LoginUse {
  /** One of the spellings in which it was sent. */
  login: string;
  tokens: number;
  /** Different people for whom it got a token. */
  patients: number;
  refusals: number;
  /** How many of its requests the vendor answered. */
  byVendor: number;
  /** The part of its requests that came outside working hours, from 0 to 1. */
  offHoursShare: number;
  applications: string[];
  addresses: string[];
  doctors: string[];
  flags: Flag[];
}

/** What each sort orders by, among the columns of `totals`, `flagged` and `sizes`. */
const SORTS = {
  login: 'login_key',
  tokens: 'tokens',
  patients: 'patients',
  refusals: 'refusals',
  offHours: 'off_hours::float / requests',
  applications: 'coalesce(size, 0)',
  addresses: 'coalesce(size, 0)',
  unusual: 'coalesce(json_array_length(flags), 0)',
};

export type LoginSort = keyof typeof SORTS;
export const LOGIN_SORTS = Object.keys(SORTS) as LoginSort[];

export interface LoginSlice {
  sort: LoginSort;
  order: 'asc' | 'desc';
  offset: number;
  limit: number;
}

export interface LoginReport {
  /** Brings the figures up to date. Resolves to false if that takes long, as after an upgrade, and they are incomplete. */
  prepare(scope: Scope): Promise<boolean>;
  list(scope: Scope, period: Period, slice: LoginSlice): Promise<LoginUse[]>;
  /** `undefined` if the login was not used in the period. `days` has only those on which it was. */
  one(scope: Scope, period: Period, login: string): Promise<(LoginUse & { days: LoginDay[] }) | undefined>;
}

export type LoginDay = Counts & { day: string };

const FLAGGED = `
  select login_key, json_agg(json_build_object('rule', rule, 'day', day, 'figure', figure, 'usual', usual) order by rule) as flags
  from (select distinct on (login_key, rule) * from flags order by login_key, rule, figure desc, day) worst
  group by login_key`;

const sizesOf = (list: string): string => `
  select login_key, count(*) as size from (select distinct login_key, unnest(${list}) from activity) items group by 1`;

/** Gathered for the shown logins only, as this costs more than all the counts. */
const LISTS = `
  select login_key, max(login collate "C") as login,
    ${listOf('application')} as applications, ${listOf('address')} as addresses, ${listOf('doctor')} as doctors
  from (
    select distinct login_key, login, unnest(applications) as application, unnest(addresses) as address, unnest(doctors) as doctor
    from activity where login_key = any(array(select login_key from shown))
  ) items
  group by login_key`;

/**
 * PostgreSQL cannot foresee the sizes of these groups, and a nested loop over two of them would take minutes.
 * Parallel workers would take the processors that tokens need.
 */
const PLANNING = `set local enable_nestloop = off; set local max_parallel_workers_per_gather = 0; set local work_mem = '64MB'`;

function listSql({ tables }: FigureTables, { sort, order }: LoginSlice): string {
  const bySize = sort === 'applications' || sort === 'addresses';
  const ordering = `${SORTS[sort]} ${order}, tokens desc, login_key`;
  return `
    with ${tables},
    shown as (
      select *, row_number() over (order by ${ordering}) as place
      from totals left join (${FLAGGED}) flagged using (login_key)
      ${bySize ? `left join (${sizesOf(sort)}) sizes using (login_key)` : ''}
      order by ${ordering} offset :offset limit :limit
    )
    select lists.login, tokens::bigint, patients::bigint, refusals::bigint, off_hours::float / requests as "offHoursShare",
      by_vendor::bigint as "byVendor", coalesce(flags, '[]') as flags, applications, addresses, doctors
    from shown join (${LISTS}) lists using (login_key)
    order by place`;
}

export function createLoginReport(db: Knex, clock: Clock, calendar: Calendar, summaries: LoginSummaries): LoginReport {
  async function figuresFor({ lpuIds }: Scope, period: Period, login: string | null): Promise<FigureTables> {
    if (lpuIds) return fromHistory(period, login, lpuIds, clock, calendar);
    const state = await db('login_summary_state').first('pruned_before');
    return fromSummaries(period, login, state?.pruned_before ?? null);
  }

  function read(figures: FigureTables, slice: LoginSlice): Promise<LoginUse[]> {
    return db.transaction(async (trx) => {
      await trx.raw(PLANNING);
      return select(trx, listSql(figures, slice), { ...figures.bindings, offset: slice.offset, limit: slice.limit });
    });
  }

  return {
    prepare: async ({ lpuIds }) => lpuIds !== undefined || summaries.refresh(),
    list: async (scope, period, slice) => read(await figuresFor(scope, period, null), slice),

    async one(scope, period, login) {
      const figures = await figuresFor(scope, period, loginKey(login));
      const [use] = await read(figures, { sort: 'login', order: 'asc', offset: 0, limit: 1 });
      const daysSql = `with ${figures.tables} select day, tokens as issued, refusals as refused from days order by day`;
      return use && { ...use, days: await select<LoginDay>(db, daysSql, figures.bindings) };
    },
  };
}
