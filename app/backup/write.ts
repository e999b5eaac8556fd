import { pipeline } from 'node:stream/promises';
import type { Writable } from 'node:stream';
import { createGzip } from 'node:zlib';
import type { Knex } from 'knex';
import type { Client } from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { destroyClient } from '../../db/client';
import { appliedMigrations } from '../../db/migrate';
import { inSnapshot, selectOne, withClient } from '../../db/sql';
import { FORMAT, type Checksum, type Entry, type TableHeader } from './format';
import { replaceFile } from './replace-file';
import { checksumOf, columnsOf, savedRelations } from './tables';

export interface BackupOptions {
  /** Stored in the file if it is given. */
  appSecret?: string;
  signal?: AbortSignal;
}

interface Contents {
  migrations: string[];
  tables: string[];
  sequences: string[];
}

const line = (entry: Entry): string => `${JSON.stringify(entry)}\n`;

/** Locking comes before the first query takes the snapshot: a table rewritten after that would look empty. */
async function takeSnapshot(trx: Knex.Transaction, { migrations, tables }: Contents): Promise<void> {
  // A row security policy then fails the backup, instead of hiding rows from it.
  await trx.raw('set local row_security = off');
  for (const table of tables) await trx.raw('lock table ?? in access share mode', [table]);
  if ((await appliedMigrations(trx)).join() !== migrations.join()) {
    throw new Error('the database was migrated as the backup began; run it again');
  }
}

async function sequenceValues(trx: Knex.Transaction, sequences: string[]): Promise<Record<string, number>> {
  const values: Record<string, number> = {};
  for (const name of sequences) {
    const sql = 'select last_value as value, is_called as used from :name:';
    const { value, used } = await selectOne<{ value: number; used: boolean }>(trx, sql, { name });
    if (used) values[name] = value;
  }
  return values;
}

async function* linesOf(
  trx: Knex.Transaction,
  client: Client,
  contents: Contents,
  appSecret?: string,
): AsyncGenerator<string> {
  await takeSnapshot(trx, contents);
  const headers: TableHeader[] = [];
  const checksums: Record<string, Checksum> = {};
  for (const table of contents.tables) {
    const header = { table, columns: await columnsOf(trx, table) };
    headers.push(header);
    checksums[table] = await checksumOf(trx, header);
  }
  yield line({
    format: FORMAT,
    migrations: contents.migrations,
    sequences: await sequenceValues(trx, contents.sequences),
    checksums,
    appSecret,
  });

  for (const header of headers) {
    yield line(header);
    const copy = client.query(copyTo(`copy (${trx(header.table).select(header.columns).toQuery()}) to stdout`));
    for await (const data of copy.setEncoding('utf8')) yield line({ data: data as string });
  }
  yield line({ end: true });
}

async function writeSnapshot(db: Knex, file: Writable, { appSecret, signal }: BackupOptions): Promise<void> {
  const contents = { migrations: await appliedMigrations(db), ...(await savedRelations(db)) };
  let firstError: unknown;
  await inSnapshot(db, (trx) =>
    withClient(trx, async (client) => {
      const disconnect = (): void => destroyClient(client);
      signal?.addEventListener('abort', disconnect);
      try {
        await pipeline(linesOf(trx, client, contents, appSecret), createGzip({ level: 3 }), file, { signal });
      } catch (error) {
        // A COPY that nobody reads would hold up the rollback for ever.
        disconnect();
        throw (firstError = error);
      } finally {
        signal?.removeEventListener('abort', disconnect);
      }
    }),
  ).catch((error: unknown) => {
    // The rollback then fails too, and knex reports that in place of the cause.
    signal?.throwIfAborted();
    throw firstError ?? error;
  });
}

/** Writes our tables as they stood at one moment, while the database goes on serving. */
export function writeBackup(db: Knex, path: string, options: BackupOptions = {}): Promise<void> {
  return replaceFile(path, (file) => writeSnapshot(db, file, options));
}
