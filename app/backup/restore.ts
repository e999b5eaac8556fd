import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { Knex } from 'knex';
import { errorCode, errorMessage } from '../messages/errors';
import { copyLines } from '../../db/copy';
import { holdsData } from '../../db/installation';
import { appliedMigrations, checkServer, refuseNewerSchema } from '../../db/migrate';
import { advisoryLock, select } from '../../db/sql';
import { FORMAT, type Entry, type Manifest } from './format';

async function* entriesOf(path: string): AsyncGenerator<Entry, Entry> {
  const input = pipeline(createReadStream(path), createGunzip(), () => undefined);
  try {
    let ended = false;
    // The end mark is held back until the file has been read to its last byte, where gzip's checksum is.
    for await (const line of createInterface({ input })) {
      const entry = JSON.parse(line) as Entry;
      if (entry.end) ended = true;
      else yield entry;
    }
    if (!ended) throw new Error('it ends too soon');
    return { end: true };
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT') throw cause;
    throw new Error(
      `${path} is not a whole lpu-auth backup: ${cause instanceof SyntaxError ? 'it is not JSON' : errorMessage(cause)}`,
      { cause },
    );
  } finally {
    input.destroy();
  }
}

async function clearUnused(trx: Knex.Transaction): Promise<void> {
  if ((await appliedMigrations(trx)).length === 0) return;
  if (await holdsData(trx))
    throw new Error('the database holds data; restore into a new DATA_DIR or an empty database');
  const servers = `select from pg_stat_activity where datname = current_database() and application_name = 'lpu-auth directory'`;
  if ((await select(trx, servers)).length > 0) throw new Error('a server is running on this database; stop it first');
  await trx.migrate.rollback(undefined, true);
}

/** Loads a backup into an unused database, all or nothing, and migrates it. `beforeCommit` may still refuse it. */
export async function restoreBackup(
  db: Knex,
  path: string,
  beforeCommit: (trx: Knex.Transaction, manifest: Manifest) => Promise<void>,
): Promise<void> {
  const entries = entriesOf(path);
  const manifest = (await entries.next()).value as Partial<Manifest>;
  if (manifest.format !== FORMAT)
    throw new Error(`${path} is not an lpu-auth backup of a format that this version reads`);
  const { migrations, sequences } = manifest as Manifest;
  refuseNewerSchema(migrations, 'the backup');
  await checkServer(db);

  let entry = (await entries.next()).value;
  async function* data(): AsyncGenerator<string> {
    while ((entry = (await entries.next()).value).data !== undefined) yield entry.data;
  }

  await db.transaction(async (trx) => {
    await advisoryLock(trx, 'migrations');
    await clearUnused(trx);
    for (const name of migrations) await trx.migrate.up({ name });
    while (entry.table !== undefined) {
      const { table, columns = [] } = entry;
      // The rows were queued and sealed once already, and what migrations put into a new table is in the backup too.
      await trx.raw('alter table :table: disable trigger user; delete from :table:', { table });
      await copyLines(trx, trx.raw('?? (??)', [table, columns]).toQuery(), data());
      await trx.raw('alter table ?? enable trigger user', [table]);
    }
    for (const [name, value] of Object.entries(sequences)) await trx.raw('select setval(?, ?)', [name, value]);
    await trx.migrate.latest();
    await beforeCommit(trx, manifest as Manifest);
  });
  await db.raw('analyze');
}
