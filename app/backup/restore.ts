import type { Knex } from 'knex';
import { holdsData } from '../../db/installation';
import { appliedMigrations, changingSchema, refuseUnknownMigrations } from '../../db/migrate';
import { select, tryAdvisoryLock } from '../../db/sql';
import type { Manifest } from './format';
import { loadBackup } from './load';
import { openBackup } from './read';
import { savedRelations } from './tables';

/** The first release took no lock. It is known by its connection's name or, if the URL renames that, by its polling. */
const FIRST_RELEASE_SERVERS = `
  select from pg_stat_activity
  where datname = current_database()
    and (application_name = 'lpu-auth directory' or query = 'select version from directory_version')`;

async function serverIsRunning(trx: Knex.Transaction): Promise<boolean> {
  return !(await tryAdvisoryLock(trx, 'serving')) || (await select(trx, FIRST_RELEASE_SERVERS)).length > 0;
}

async function clearUnused(trx: Knex.Transaction): Promise<void> {
  const applied = await appliedMigrations(trx);
  if (applied.length === 0) return;
  refuseUnknownMigrations(applied, 'the database');
  if (await holdsData(trx)) {
    throw new Error('the database holds data; restore into a new DATA_DIR or an empty database');
  }
  if (await serverIsRunning(trx)) throw new Error('a server is running on this database; stop it first');
  await trx.migrate.rollback(undefined, true);
}

/**
 * Loads a backup into an unused database, all or nothing, and migrates it. `beforeCommit` may still refuse it by
 * throwing. Returns warnings about what was left out.
 */
export async function restoreBackup(
  db: Knex,
  path: string,
  beforeCommit: (trx: Knex.Transaction, manifest: Manifest) => Promise<void>,
): Promise<string[]> {
  const backup = await openBackup(path);
  try {
    refuseUnknownMigrations(backup.manifest.migrations, 'the backup');
    return await changingSchema(db, async (trx) => {
      await clearUnused(trx);
      for (const name of backup.manifest.migrations) await trx.migrate.up({ name });
      const warnings = await loadBackup(trx, path, backup);
      await trx.migrate.latest();
      await beforeCommit(trx, backup.manifest);
      await trx.raw('analyze ??', [(await savedRelations(trx)).tables]);
      return warnings;
    });
  } finally {
    await backup.close();
  }
}
