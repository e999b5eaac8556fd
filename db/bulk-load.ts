import type { Knex } from 'knex';
import { isLockTimeout, select, withClient } from './sql';

/** The indexes that enforce nothing, that we may drop, and that their definition restores whole. */
const REBUILDABLE = `
  select cast(cast(i.indexrelid as regclass) as text) as name, pg_get_indexdef(i.indexrelid) as definition
  from pg_index i join pg_class c on c.oid = i.indexrelid
  where i.indrelid = cast(:table as regclass) and not (i.indisunique or i.indisexclusion)
    and c.reltablespace = 0 and pg_has_role(c.relowner, 'usage')`;

/** It never waits, since everyone else would queue behind it. */
async function takeTable(trx: Knex.Transaction, table: string): Promise<boolean> {
  try {
    await trx.transaction((savepoint) => savepoint.raw('lock table ?? nowait', [table]));
    return true;
  } catch (error) {
    if (isLockTimeout(error)) return false;
    throw error;
  }
}

/**
 * Runs a large insert and builds the table's indexes after it, which is faster than filling them row by row. Nobody
 * can read the table until the transaction ends. If it is in use, or not ours, the indexes stay as they are.
 */
export async function bulkLoad(trx: Knex.Transaction, table: string, insert: string): Promise<void> {
  const found = await select<{ name: string; definition: string }>(trx, REBUILDABLE, { table });
  const indexes = found.length > 0 && (await takeTable(trx, table)) ? found : [];
  const statements = [
    ...indexes.map(({ name }) => `drop index ${name}`),
    insert,
    ...indexes.map(({ definition }) => definition),
  ];
  // Past knex, which would take a question mark in a definition for a parameter.
  await withClient(trx, (client) => client.query(statements.join(';\n')));
}
