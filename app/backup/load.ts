import type { Knex } from 'knex';
import { copyLines } from '../../db/copy';
import { isDataError, serverMessage } from '../../db/sql';
import { withoutConstraints } from './constraints';
import type { Checksum } from './format';
import { damaged, type BackupFile, type SavedTable } from './read';
import { checksumOf, columnsOf, savedRelations } from './tables';

/** Returns the loaded table's checksum, and the file's columns that the migrations do not create. */
async function loadTable(trx: Knex.Transaction, saved: SavedTable): Promise<{ checksum: Checksum; foreign: string[] }> {
  const { table, columns, data } = saved;
  const ours = await columnsOf(trx, table);
  // A column that a DBA added is part of each row and of the digest, so it is loaded as text and then dropped.
  const foreign = columns.filter((column) => !ours.includes(column));
  for (const column of foreign) await trx.raw('alter table ?? add ?? text', [table, column]);
  // What a migration puts into a new table is in the backup too.
  await trx(table).delete();
  await copyLines(trx, trx.raw('?? (??)', [table, columns]).toQuery(), data);
  const checksum = await checksumOf(trx, saved);
  for (const column of foreign) await trx.raw('alter table ?? drop ??', [table, column]);
  return { checksum, foreign };
}

function mismatch(table: string, expected: Checksum | undefined, found: Checksum | undefined): string | undefined {
  if (!found) return expected && `the table ${table} is missing`;
  if (!expected) return `the table ${table} has no checksum`;
  if (found.rows !== expected.rows) return `the table ${table} has ${found.rows} rows instead of ${expected.rows}`;
  return found.digest === expected.digest ? undefined : `the rows of the table ${table} do not match their digest`;
}

/** Fills a schema that has just been migrated to the backup's version. Returns warnings about what was left out. */
export async function loadBackup(trx: Knex.Transaction, path: string, backup: BackupFile): Promise<string[]> {
  const { checksums, sequences } = backup.manifest;
  const ours = await savedRelations(trx);
  const loaded = new Map<string, Checksum>();
  const foreign: string[] = [];

  await withoutConstraints(trx, ours.tables, async () => {
    for await (const saved of backup.tables) {
      // The first release saved every table of the schema, whoever had made it.
      if (!ours.tables.includes(saved.table)) {
        foreign.push(saved.table);
        continue;
      }
      const result = await loadTable(trx, saved);
      loaded.set(saved.table, result.checksum);
      foreign.push(...result.foreign.map((column) => `${saved.table}.${column}`));
    }
    for (const table of checksums ? ours.tables : []) {
      const problem = mismatch(table, checksums?.[table], loaded.get(table));
      if (problem) throw damaged(path, problem);
    }
  }).catch((error: unknown) => {
    throw isDataError(error) ? damaged(path, serverMessage(error), error) : error;
  });
  const absent = ours.tables.filter((table) => !loaded.has(table));
  if (absent.includes('installation')) throw damaged(path, "it holds none of lpu-auth's tables");

  for (const [name, value] of Object.entries(sequences)) {
    if (ours.sequences.includes(name)) await trx.raw('select setval(quote_ident(?), ?)', [name, value]);
  }
  return [
    ...(foreign.length > 0 ? [`Left out what is not lpu-auth's: ${foreign.join(', ')}.`] : []),
    ...(absent.length > 0 ? [`These tables are not in the backup, and start empty: ${absent.join(', ')}.`] : []),
  ];
}
