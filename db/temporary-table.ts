import type { Knex } from 'knex';
import { WATCH_CLIENT } from './sql';

/** The most items that are held in memory in place of a table. A live update and a page of a sweep both fit. */
export const MOST_IN_MEMORY = 5000;

/** For sorting the table. */
const SETTINGS = `set local work_mem = '64MB'; ${WATCH_CLIENT}`;

let tables = 0;

/** Creates a table that lasts until the transaction ends, from a list of columns or a query, and returns its name. */
export async function createTemporaryTable(trx: Knex.Transaction, columns: string, query?: string): Promise<string> {
  const name = `temporary_${++tables}`;
  await trx.raw(`${SETTINGS} create temp table ${name} ${columns} on commit drop ${query ? `as ${query}` : ''}`);
  return name;
}
