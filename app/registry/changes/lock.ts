import type { Knex } from 'knex';
import { advisoryLock, isLockTimeout, tryAdvisoryLock } from '../../../db/sql';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';

/** Only one writer at a time changes the registry, so no two can each create the same person. */
export function lockRegistry(trx: Knex.Transaction): Promise<void> {
  return advisoryLock(trx, 'people');
}

/** A transaction for a clerk's change, who is told to come back if an import holds the registry. */
export function withRegistry<Result>(db: Knex, work: (trx: Knex.Transaction) => Promise<Result>): Promise<Result> {
  return db
    .transaction(async (trx) => {
      await trx.raw(`set local lock_timeout = '3s'`);
      await lockRegistry(trx);
      return work(trx);
    })
    .catch((error: unknown) => {
      throw isLockTimeout(error) ? new InputError(message('change.busy')) : error;
    });
}

/** For upkeep that can as well be done later. */
export async function ifRegistryIsFree(db: Knex, work: (trx: Knex.Transaction) => Promise<unknown>): Promise<void> {
  await db.transaction(async (trx) => {
    if (await tryAdvisoryLock(trx, 'people')) await work(trx);
  });
}
