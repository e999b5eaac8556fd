import type { Knex } from 'knex';
import { select } from './sql';
import { createTemporaryTable, MOST_IN_MEMORY } from './temporary-table';

/** A set of any size. Like a spool, it moves to a temporary table when it grows large. */
export interface GuidSet {
  /** Returns those that were in the set already. */
  add(guids: readonly string[]): Promise<Set<string>>;
  /** Those of the GUIDs that are in the set. */
  among(guids: readonly string[]): Promise<Set<string>>;
}

export function createGuidSet(trx: Knex.Transaction): GuidSet {
  const held = new Set<string>();
  let table: string | undefined;

  async function among(guids: readonly string[]): Promise<Set<string>> {
    const found = guids.filter((guid) => held.has(guid));
    if (!table || guids.length === 0) return new Set(found);
    const sql = `select guid from ${table} where guid = any(:guids)`;
    const rows = await select<{ guid: string }>(trx, sql, { guids: [...guids] });
    return new Set([...found, ...rows.map(({ guid }) => guid)]);
  }

  return {
    among,
    async add(guids) {
      const known = await among(guids);
      for (const guid of guids) if (!known.has(guid)) held.add(guid);
      if (held.size > MOST_IN_MEMORY) {
        table ??= await createTemporaryTable(trx, '(guid uuid primary key)');
        await trx.raw(`insert into ${table} select unnest(cast(? as uuid[]))`, [[...held]]);
        held.clear();
      }
      return known;
    },
  };
}
