import { createHash } from 'node:crypto';
import type { Knex } from 'knex';
import type { Keyring } from '../../crypto/keyring';

const keyOf = (keyring: Keyring): string => keyring.mac('retention', 'delete expired rows');

/** Tells the append-only trigger which key to accept, by its hash. It can be set once, and never changed. */
export async function registerRetentionKey(db: Knex, keyring: Keyring): Promise<void> {
  if (await db('retention_key').first()) return;
  const hash = createHash('sha256').update(keyOf(keyring)).digest('hex');
  await db('retention_key').insert({ hash }).onConflict().ignore();
}

/** Lets this transaction delete history rows and seals. The key is bound, so `pg_stat_activity` does not show it. */
export async function allowDeleting(trx: Knex.Transaction, keyring: Keyring): Promise<void> {
  await trx.raw(`select set_config('lpu_auth.retention', ?, true)`, [keyOf(keyring)]);
}
