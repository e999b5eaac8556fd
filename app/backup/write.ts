import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Knex } from 'knex';
import type { Client } from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { appliedMigrations } from '../../db/migrate';
import { inSnapshot, select, withClient } from '../../db/sql';
import { FORMAT, type Entry, type Manifest } from './format';

/** In the order of creation, which foreign keys follow. Sessions and uploads are not worth bringing back. */
const TABLES = `
  select relname as table, array(
    select attname::text from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped order by attnum
  ) as columns
  from pg_class c
  where relkind = 'r' and relpersistence = 'p' and relnamespace = current_schema()::regnamespace
    and relname not in ('knex_migrations', 'knex_migrations_lock', 'staff_sessions', 'setup_links')
  order by oid`;
const SEQUENCES = `
  select sequencename as name, last_value as value from pg_sequences
  where schemaname = current_schema() and last_value is not null and sequencename not like 'knex%'`;

const line = (entry: Manifest | Entry): string => `${JSON.stringify(entry)}\n`;

async function* linesOf(trx: Knex.Transaction, client: Client, appSecret: string | undefined): AsyncGenerator<string> {
  const migrations = await appliedMigrations(trx);
  const sequences = await select<{ name: string; value: number }>(trx, SEQUENCES);
  yield line({
    format: FORMAT,
    migrations,
    appSecret,
    sequences: Object.fromEntries(sequences.map((one) => [one.name, one.value])),
  });

  for (const { table, columns } of await select<{ table: string; columns: string[] }>(trx, TABLES)) {
    yield line({ table, columns });
    const copy = client.query(copyTo(trx.raw('copy ?? (??) to stdout', [table, columns]).toQuery()));
    for await (const data of copy.setEncoding('utf8')) yield line({ data: data as string });
  }
  yield line({ end: true });
}

/** Writes the database as it stood at one moment, while it goes on serving. The file appears only when it is whole. */
export async function writeBackup(db: Knex, path: string, appSecret: string | undefined): Promise<void> {
  const draft = `${path}.${process.pid}.part`;
  try {
    const file = createWriteStream(draft, { mode: 0o600, flush: true });
    await once(file, 'open');
    await inSnapshot(db, (trx) =>
      withClient(trx, async (client) => {
        await pipeline(linesOf(trx, client, appSecret), createGzip({ level: 3 }), file).catch((error: unknown) => {
          // A COPY that nobody reads would hold up the rollback for ever.
          client.connection.stream.destroy();
          throw error;
        });
      }),
    );
    await rename(draft, path);
  } finally {
    await rm(draft, { force: true });
  }
}
