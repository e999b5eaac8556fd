import type { Knex } from 'knex';
import { select } from './sql';
import { createTemporaryTable, MOST_IN_MEMORY } from './temporary-table';

/** A set of any size. Like a spool, it moves to a temporary table when it grows large. */
export interface GuidSet {
  /** Returns those that were in the set already. */
  add(guids: readonly string[]): Promise<Set<string>>;
  /** Adds the column `guid` of a table, and returns how many rows that has. */
  addFrom(other: string): Promise<number>;
  /** Those of the GUIDs that are in the set. */
  among(guids: readonly string[]): Promise<Set<string>>;
}

export function createGuidSet(trx: Knex.Transaction): GuidSet {
  const held = new Set<string>();
  let table: string | undefined;

  let isIndexed = false;

  async function insert(query: string, bindings = {}): Promise<number> {
    table ??= await createTemporaryTable(trx, '(guid uuid)');
    return (await trx.raw<{ rowCount: number }>(`insert into ${table} ${query}`, bindings)).rowCount;
  }

  async function among(guids: readonly string[]): Promise<Set<string>> {
    const found = guids.filter((guid) => held.has(guid));
    if (!table || guids.length === 0) return new Set(found);
    // Built when it is first needed, which is quicker than filling it row by row.
    if (!isIndexed) await trx.raw(`create index on ${table} (guid)`);
    isIndexed = true;
    const sql = `select guid from unnest(cast(:guids as uuid[])) wanted, lateral (select guid from ${table} where guid = wanted limit 1) found`;
    const rows = await select<{ guid: string }>(trx, sql, { guids: [...guids] });
    return new Set([...found, ...rows.map(({ guid }) => guid)]);
  }

  return {
    among,
    addFrom: (other) => insert(`select guid from ${other}`),
    async add(guids) {
      const known = await among(guids);
      for (const guid of guids) if (!known.has(guid)) held.add(guid);
      if (held.size > MOST_IN_MEMORY) {
        await insert('select unnest(cast(:guids as uuid[]))', { guids: [...held] });
        held.clear();
      }
      return known;
    },
  };
}
