import type { Knex } from 'knex';
import { errorMessage } from '../app/messages/errors';
import { MIGRATIONS } from './migrations';
import { advisoryLock, selectOne } from './sql';

const OLDEST_SERVER = 150_000;

export async function checkServer(db: Knex): Promise<void> {
  const sql = `select current_setting('server_version_num')::int as version, getdatabaseencoding() as encoding`;
  const server = await selectOne<{ version: number; encoding: string }>(db, sql).catch((cause: unknown) => {
    throw new Error(`cannot connect to the database (DATABASE_URL): ${errorMessage(cause)}`, { cause });
  });
  if (server.version < OLDEST_SERVER) throw new Error('DATABASE_URL must name PostgreSQL 15 or later');
  if (!['UTF8', 'SQL_ASCII'].includes(server.encoding)) {
    throw new Error(`DATABASE_URL must name a database in UTF8, and this one is in ${server.encoding}`);
  }
}

export async function appliedMigrations(db: Knex): Promise<string[]> {
  if (!(await db.schema.hasTable('knex_migrations'))) return [];
  return db('knex_migrations').orderBy('id').pluck<string[]>('name');
}

export function refuseNewerSchema(migrations: string[], holder: string): void {
  const unknown = migrations.find((name) => !(name in MIGRATIONS));
  if (unknown) throw new Error(`${holder} comes from a newer lpu-auth (migration ${unknown}); upgrade this one`);
}

/** Brings the schema up to date, all or nothing, and returns the names of the migrations that ran. */
export async function migrate(db: Knex): Promise<string[]> {
  await checkServer(db);
  return db.transaction(async (trx) => {
    // knex's own lock fails the second of two nodes that start together. This one makes it wait.
    await advisoryLock(trx, 'migrations');
    const applied = await appliedMigrations(trx);
    refuseNewerSchema(applied, 'the database');
    if (applied.length === Object.keys(MIGRATIONS).length) return [];
    const [, names] = (await trx.migrate.latest()) as [number, string[]];
    return names;
  });
}
