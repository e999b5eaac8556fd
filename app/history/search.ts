import type { Knex } from 'knex';
import type { Keyring } from '../crypto/keyring';
import { inSmallBatches } from '../concurrency/yielding';
import type { HistoryRow } from './entry';
import { conditionsOf, type Conditions, type Equality, type HistoryFilter } from './filter';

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

export interface HistorySearch {
  find(filter: HistoryFilter, slice: Slice): Promise<HistoryRow[]>;
  /** Everything up to now, oldest first. No connection is held between chunks, however slowly they are taken. */
  all(filter: HistoryFilter): AsyncGenerator<HistoryRow[]>;
  get(id: number): Promise<HistoryRow | undefined>;
}

const EXPORT_CHUNK = 500;

export function createHistorySearch(db: Knex, keyring: Keyring): HistorySearch {
  async function withNames(rows: Knex.QueryBuilder): Promise<HistoryRow[]> {
    return rows
      .leftJoin('lpus as l', 'l.id', 'h.lpu_id')
      .leftJoin('lpus as d', 'd.guid', 'h.doctor_lpu_guid')
      .select<HistoryRow[]>('h.*', 'l.name as lpu_name', 'l.mcod as lpu_mcod', 'd.name as doctor_lpu_name');
  }

  /** Takes a slice from each alternative of the first choice and merges them, which an `OR` would not do in order. */
  async function read({ choices, restrict }: Conditions, { order, past, limit }: Slice): Promise<HistoryRow[]> {
    const [first, ...others] = choices;
    if (choices.some((choice) => choice.length === 0)) return [];
    const beyond = order === 'asc' ? '>' : '<';
    const inOrder = `at ${order}, id ${order}`;

    function positions(equality?: Equality): Knex.QueryBuilder {
      const query = db('issuance_history').select('at', 'id').modify(restrict).orderByRaw(inOrder).limit(limit);
      if (equality) query.where(...equality);
      for (const choice of others) query.where((any) => choice.forEach((one) => void any.orWhere(...one)));
      if (past) query.whereRaw(`at ${beyond}= :at and (at <> :at or id ${beyond} :id)`, { at: past.at, id: past.id });
      return query;
    }

    const merged = db.union(first?.map(positions) ?? [positions()], true).as('merged');
    const ids = db.from(merged).select('id').orderByRaw(inOrder).limit(limit);
    return withNames(
      db('issuance_history as h').whereRaw('h.id = any(array(?))', [ids]).orderByRaw(`h.at ${order}, h.id ${order}`),
    );
  }

  return {
    find: async (filter, slice) => read(await conditionsOf(db, keyring, filter), slice),

    async *all(filter) {
      const now = new Date(Date.now() + 1);
      const until = filter.until && filter.until < now ? filter.until : now;
      const conditions = await conditionsOf(db, keyring, { ...filter, until });
      let rows: HistoryRow[] = [];
      do {
        rows = await read(conditions, { order: 'asc', past: rows.at(-1), limit: EXPORT_CHUNK });
        yield* inSmallBatches(rows);
      } while (rows.length === EXPORT_CHUNK);
    },

    get: async (id) => (await withNames(db('issuance_history as h').where('h.id', id)))[0],
  };
}
