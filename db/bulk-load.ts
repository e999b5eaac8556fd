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
 * Runs `fill`, which adds many rows to the tables, and builds their indexes after it. That is faster than filling them
 * row by row, but nobody can read the tables until the transaction ends. A table that is in use, or not ours, keeps its
 * indexes.
 */
export async function bulkLoad(trx: Knex.Transaction, tables: string[], fill: () => Promise<void>): Promise<void> {
  const indexes: { name: string; definition: string }[] = [];
  for (const table of tables) {
    const found = await select<(typeof indexes)[number]>(trx, REBUILDABLE, { table });
    if (found.length > 0 && (await takeTable(trx, table))) indexes.push(...found);
  }
  // Past knex, which would take a question mark in a definition for a parameter.
  const run = (statements: string[]): Promise<unknown> =>
    withClient(trx, (client) => client.query(statements.join(';')));
  await run(indexes.map(({ name }) => `drop index ${name}`));
  await fill();
  await run([`set local maintenance_work_mem = '256MB'`, ...indexes.map(({ definition }) => definition)]);
}
