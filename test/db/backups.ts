import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { restoreBackup } from '../../app/backup/restore';
import { writeBackup } from '../../app/backup/write';
import { addressOf } from '../../db/address';
import { closePool, createPool } from '../../db/pool';
import { sql } from '../support/database';
import { scratchFile, scratchFolder } from '../support/files';

export function withPool({ DATABASE_URL }, work) {
  const db = createPool(addressOf(DATABASE_URL), { name: 'test', size: 1 });
  return work(db).finally(() => closePool(db));
}

export async function backUp(env, file = join(scratchFolder(), 'backup.gz')) {
  await withPool(env, (db) => writeBackup(db, file));
  return file;
}

export const restore = (env, file) => withPool(env, (db) => restoreBackup(db, file, async () => undefined));

export const entriesIn = (file) =>
  gunzipSync(readFileSync(file))
    .toString()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
export const tablesIn = (file) => entriesIn(file).flatMap(({ table }) => table ?? []);
export const fileOf = (entries) => scratchFile(gzipSync(entries.map((entry) => `${JSON.stringify(entry)}\n`).join('')));

/** Every row of every table, and the foreign keys and triggers, read without the backup's own code. */
export async function contentsOf({ DATABASE_URL }) {
  const tables = await sql(
    DATABASE_URL,
    `select tablename from pg_tables where schemaname = current_schema() and tablename !~ '^knex'`,
  );
  const parts = tables.map(
    ({ tablename: name }) => `array(select to_jsonb(t)::text from ${name} t order by 1) as ${name}`,
  );
  const [contents] = await sql(
    DATABASE_URL,
    `select ${parts},
    array(select conname::text from pg_constraint where contype = 'f' order by 1) as foreign_keys,
    array(select tgname || ' ' || tgenabled::text from pg_trigger where not tgisinternal order by 1) as triggers`,
  );
  return contents;
}
