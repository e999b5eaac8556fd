import type { Knex } from 'knex';
import type { Keyring } from '../app/crypto/keyring';
import { selectOne } from './sql';

/** Facts about the database as a whole. */
type Fact = 'secret_check' | 'demo';

export async function readFact(db: Knex, name: Fact): Promise<string | undefined> {
  return (await db('installation').where({ name }).first<{ value: string } | undefined>('value'))?.value;
}

/** The first value stands. */
export async function recordFact(db: Knex, name: Fact, value: string): Promise<void> {
  await db('installation').insert({ name, value }).onConflict('name').ignore();
}

/** True once anyone has put anything into the database that migrating and starting do not put there. */
export async function holdsData(db: Knex): Promise<boolean> {
  const sql = `select exists (select from lpus) or exists (select from staff_users) or exists (select from issuance_history)
    or exists (select from staff_log where source <> 'service' and action not like 'history.%' and action not like 'database.%') as holds`;
  return (await selectOne<{ holds: boolean }>(db, sql)).holds;
}

/** Ties a new database to its secret, and refuses any other: rows signed with two secrets would not verify. */
export async function checkAppSecret(db: Knex, keyring: Keyring): Promise<void> {
  const expected = keyring.mac('check', 'lpu-auth');
  await recordFact(db, 'secret_check', expected);
  if ((await readFact(db, 'secret_check')) !== expected) {
    throw new Error('APP_SECRET is not the one that this database was set up with; its keys and history need that one');
  }
}
