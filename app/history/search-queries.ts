import type { Knex } from 'knex';
import { MAX_LOOKUPS, type Conditions, type Match } from './filter';

/** A place in the history, which is ordered by time and then by id. */
export interface Position {
  at: Date;
  id: number;
}

export interface Slice {
  order: 'asc' | 'desc';
  /** Rows come after this one, in that order. */
  past?: Position;
  limit: number;
}

/** Higher than any row's id. */
const LAST_ID = 999_999_999_999_999;

const inOrder = ({ order }: Slice): string => `at ${order}, id ${order}`;
const beyond = ({ order }: Slice): string => (order === 'asc' ? '>' : '<');

function rowsWithin(db: Knex, { from, until }: Conditions, slice: Slice): Knex.QueryBuilder {
  const query = db.from('issuance_history');
  if (from) query.where('at', '>=', from);
  if (until) query.where('at', '<', until);
  if (slice.past) query.where('at', `${beyond(slice)}=`, slice.past.at);
  return query;
}

function matchingRows(db: Knex, conditions: Conditions, groups: Match[][], slice: Slice): Knex.QueryBuilder {
  const query = rowsWithin(db, conditions, slice).select('at', 'id').modify(conditions.restrict);
  for (const group of groups) {
    query.where((any) => group.forEach(([column, values]) => void any.orWhereIn(column, values)));
  }
  if (slice.past) query.whereRaw(`(at <> ? or id ${beyond(slice)} ?)`, [slice.past.at, slice.past.id]);
  return query;
}

/**
 * Reads matching rows in order and stops when it has enough. An index on (column, at) is in order for one value only,
 * so each value of the first group is read by itself, and the results are merged.
 */
export function firstMatches(db: Knex, conditions: Conditions, slice: Slice): Knex.QueryBuilder {
  const [first = [], ...others] = conditions.groups;
  const values = first.flatMap(([column, all]) => all.map((value): Match => [column, [value]]));
  const branches =
    values.length > 0 && values.length <= MAX_LOOKUPS ? values.map((one) => [[one], ...others]) : [conditions.groups];
  const slices = branches.map((groups) =>
    matchingRows(db, conditions, groups, slice).orderByRaw(inOrder(slice)).limit(slice.limit),
  );
  return db.from(db.union(slices, true).as('merged')).select('id').orderByRaw(inOrder(slice)).limit(slice.limit);
}

/** Where the next `rows` rows of the history end, whether they match or not. `undefined` if fewer are left. */
export async function endOfStretch(
  db: Knex,
  conditions: Conditions,
  slice: Slice,
  rows: number,
): Promise<Position | undefined> {
  const query = rowsWithin(db, conditions, slice).orderBy('at', slice.order).offset(rows);
  if (slice.past) query.whereNot('at', slice.past.at);
  const last = await query.first<{ at: Date } | undefined>('at');
  return last && { at: last.at, id: slice.order === 'asc' ? LAST_ID : 0 };
}

/** Finds all the matches up to `end` before it sorts them, which lets PostgreSQL combine the filters' indexes. */
export function matchesUpTo(db: Knex, conditions: Conditions, slice: Slice, end?: Position): Knex.QueryBuilder {
  const matches = matchingRows(db, conditions, conditions.groups, slice);
  if (end) matches.where('at', slice.order === 'asc' ? '<=' : '>=', end.at);
  return db
    .withMaterialized('matches', matches)
    .from('matches')
    .select('id')
    .orderByRaw(inOrder(slice))
    .limit(slice.limit);
}
