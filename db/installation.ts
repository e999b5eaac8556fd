import type { Knex } from 'knex';
import type { Keyring } from '../app/crypto/keyring';
import { selectOne } from './sql';

/** The names of the facts that are kept about the database as a whole. */
type Fact = 'secret_check' | 'demo' | 'relations';

declare module 'knex/types/tables' {
  interface Tables {
    installation: { name: Fact; value: string };
  }
}

export async function readFact(db: Knex, name: Fact): Promise<string | undefined> {
  return (await db('installation').where({ name }).first('value'))?.value;
}

/** Does nothing if the fact already has a value. */
export async function recordFact(db: Knex, name: Fact, value: string): Promise<void> {
  await db('installation').insert({ name, value }).onConflict('name').ignore();
}

export async function replaceFact(db: Knex, name: Fact, value: string): Promise<void> {
  await db('installation').insert({ name, value }).onConflict('name').merge();
}

/** False for a database that has only been migrated, started or backed up. */
export async function holdsData(db: Knex): Promise<boolean> {
  const sql = `select exists (select from lpus) or exists (select from staff_users) or exists (select from issuance_history)
    or exists (select from staff_log where source <> 'service' and action not like 'history.%' and action not like 'database.%') as holds`;
  return (await selectOne<{ holds: boolean }>(db, sql)).holds;
}

/** Ties a new database to its secret, and refuses any other: rows signed with two secrets would not verify. */
export async function checkAppSecret(db: Knex, keyring: Keyring): Promise<void> {
  const expected = keyring.mac('check', 'lpu-auth');
  // It writes only the first time, so that a backup can be taken from a standby.
  if ((await readFact(db, 'secret_check')) === undefined) await recordFact(db, 'secret_check', expected);
  if ((await readFact(db, 'secret_check')) !== expected) {
    throw new Error('APP_SECRET is not the one that this database was set up with; its keys and history need that one');
  }
}
