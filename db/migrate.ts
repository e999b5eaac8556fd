import type { Knex } from 'knex';

import { MIGRATIONS } from './migrations';
import { IS_OUR_SCHEMA } from './session';
import { advisoryLock, isPermissionError, selectOne, serverMessage } from './sql';

declare module 'knex/types/tables' {
  interface Tables {
    knex_migrations: { id: number; name: string };
  }
}

interface Access {
  role: string;
  schema: string | null;
  mayCreate: boolean | null;
  migrated: boolean;
  standby: boolean;
}

const ACCESS = `
  select quote_ident(current_user) as role, quote_ident(current_schema()) as schema,
    has_schema_privilege(current_schema(), 'create') as "mayCreate", pg_is_in_recovery() as standby,
    exists (select from pg_namespace where nspname = current_schema() and ${IS_OUR_SCHEMA}) as migrated`;

export async function appliedMigrations(db: Knex): Promise<string[]> {
  // knex's `hasTable` does not see a table that the role has no right to, and we would then try to create it.
  const exists = `select from pg_tables where schemaname = current_schema() and tablename = 'knex_migrations'`;
  if (!(await selectOne<{ found: boolean }>(db, `select exists (${exists}) as found`)).found) return [];
  return db('knex_migrations').orderBy('id').pluck('name');
}

export const isUpToDate = (applied: string[]): boolean =>
  Object.keys(MIGRATIONS).every((name) => applied.includes(name));

/** `holder` is "the database" or "the backup". */
export function refuseUnknownMigrations(applied: string[], holder: string): void {
  const unknown = applied.find((name) => !Object.hasOwn(MIGRATIONS, name));
  if (unknown === undefined) return;
  if (unknown === applied[0]) {
    throw new Error(`${holder} holds another program's migrations (${unknown}); give lpu-auth a schema of its own`);
  }
  throw new Error(`${holder} comes from a newer lpu-auth (migration ${unknown}); upgrade this one`);
}

/**
 * Runs `work` in a transaction that may change the schema, while no other node does. knex's own lock would fail the
 * second of two nodes that start together; this one makes it wait.
 */
export async function changingSchema<Result>(
  db: Knex,
  work: (trx: Knex.Transaction) => Promise<Result>,
): Promise<Result> {
  const { role, schema, mayCreate, migrated, standby } = await selectOne<Access>(db, ACCESS);
  if (standby) throw new Error('DATABASE_URL names a standby, which takes no writes; name the primary, or list both');
  if (schema === null) {
    throw new Error(`the role ${role} has no schema to use: none on its search_path exists and grants it USAGE`);
  }
  try {
    return await db.transaction(async (trx) => {
      await advisoryLock(trx, 'migrations');
      return work(trx);
    });
  } catch (cause) {
    if (!isPermissionError(cause)) throw cause;
    const problem =
      mayCreate || migrated
        ? `may not use or change lpu-auth's tables (${serverMessage(cause)}); connect as their owner`
        : `may not create tables in the schema ${schema} (${serverMessage(cause)}); ` +
          `run "lpu-auth migrate" as a role that may, or GRANT CREATE ON SCHEMA ${schema} TO ${role}`;
    throw new Error(`the role ${role} ${problem}`, { cause });
  }
}

/** Brings the schema up to date, all or nothing, and returns the names of the migrations that ran. */
export function migrate(db: Knex): Promise<string[]> {
  return changingSchema(db, async (trx) => {
    const applied = await appliedMigrations(trx);
    refuseUnknownMigrations(applied, 'the database');
    if (isUpToDate(applied)) return [];
    // knex would report a missing right to this table as a lock that is taken.
    if (applied.length > 0) await trx('knex_migrations_lock').forUpdate();
    const [, names] = (await trx.migrate.latest()) as [number, string[]];
    return names;
  });
}
