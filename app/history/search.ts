import type { Knex } from 'knex';
import type { Scope } from '../access/scope';
import { inSmallBatches } from '../concurrency/yielding';
import type { Keyring } from '../crypto/keyring';
import { errorCode } from '../messages/errors';
import type { HistoryRow } from './entry';
import { conditionsOf, type Conditions, type HistoryFilter } from './filter';
import { readRows } from './rows';
import { endOfStretch, firstMatches, matchesUpTo, type Position, type Slice } from './search-queries';

export interface SearchResult {
  rows: HistoryRow[];
  /** Set if time ran out before the slice was full. The search can go on from here. */
  stoppedAt?: Position;
}

export interface HistorySearch {
  /** Answers within a few seconds, however large the history and however rare the matches. */
  search(scope: Scope, filter: HistoryFilter, slice: Slice): Promise<SearchResult>;
  /** Like `search`, but goes on until the slice is full or the history ends. */
  find(scope: Scope, filter: HistoryFilter, slice: Slice): Promise<HistoryRow[]>;
  /** Everything up to now, oldest first. No connection is held between chunks, however slowly they are taken. */
  all(scope: Scope, filter: HistoryFilter): AsyncGenerator<HistoryRow[]>;
  get(scope: Scope, id: number): Promise<HistoryRow | undefined>;
}

const LIMITS = {
  /** How long to read in order. Filters that are each common but seldom hold together would take far longer. */
  inOrderMs: 300,
  /** After that the history is searched in stretches of this many rows, */
  stretchRows: 500_000,
  /** and `search` begins none later than this. */
  searchMs: 4000,
};
const EXPORT_CHUNK = 500;
const QUERY_CANCELED = '57014';

const idsOf = async (query: Knex.QueryBuilder): Promise<number[]> => ((await query) as Position[]).map((row) => row.id);

export function createHistorySearch(db: Knex, keyring: Keyring, limits = LIMITS): HistorySearch {
  /** Resolves to `undefined` if that takes too long. */
  async function idsInOrder(conditions: Conditions, slice: Slice): Promise<number[] | undefined> {
    if (limits.inOrderMs === 0) return undefined;
    try {
      return await db.transaction(async (trx) => {
        await trx.raw(`set local statement_timeout = ${limits.inOrderMs}`);
        return idsOf(firstMatches(trx, conditions, slice));
      });
    } catch (error) {
      if (errorCode(error) === QUERY_CANCELED) return undefined;
      throw error;
    }
  }

  async function read(scope: Scope, conditions: Conditions, slice: Slice, withinMs = Infinity): Promise<SearchResult> {
    const deadline = performance.now() + withinMs;
    if (conditions.groups.some((group) => group.every(([, values]) => values.length === 0))) return { rows: [] };
    const quick = await idsInOrder(conditions, slice);
    if (quick) return { rows: await readRows(db, scope, quick, slice.order) };

    const ids: number[] = [];
    let { past } = slice;
    do {
      const rest = { order: slice.order, past, limit: slice.limit - ids.length };
      past = await endOfStretch(db, conditions, rest, limits.stretchRows);
      ids.push(...(await idsOf(matchesUpTo(db, conditions, rest, past))));
    } while (past && ids.length < slice.limit && performance.now() < deadline);
    return {
      rows: await readRows(db, scope, ids, slice.order),
      stoppedAt: ids.length < slice.limit ? past : undefined,
    };
  }

  return {
    async search(scope, filter, slice) {
      return read(scope, await conditionsOf(db, keyring, scope, filter), slice, limits.searchMs);
    },

    async find(scope, filter, slice) {
      return (await read(scope, await conditionsOf(db, keyring, scope, filter), slice)).rows;
    },

    async *all(scope, filter) {
      const now = new Date(Date.now() + 1);
      const until = filter.until && filter.until < now ? filter.until : now;
      const conditions = await conditionsOf(db, keyring, scope, { ...filter, until });
      let rows: HistoryRow[] = [];
      do {
        ({ rows } = await read(scope, conditions, { order: 'asc', past: rows.at(-1), limit: EXPORT_CHUNK }));
        yield* inSmallBatches(rows);
      } while (rows.length === EXPORT_CHUNK);
    },

    get: async (scope, id) => (await readRows(db, scope, [id]))[0],
  };
}
