import type { Knex } from 'knex';
import { selectOne } from '../../../db/sql';
import type { Keyring } from '../../crypto/keyring';
import { LOGS, type Log } from '../logs';
import { HOURLY_COUNTS } from '../statistics';
import { appendSeal, lockChains, rowsAmong, type Seal } from './seal';

export interface Sealer {
  /** Seals what has committed so far. Any number of nodes may call it at once. */
  seal: (stopping?: AbortSignal) => Promise<void>;
  lagSeconds: () => Promise<number>;
}

/** Keeps each step of sealing, verifying and retention short. */
const ROWS_PER_SEAL = 5000;
const IDS = 'cast(:ids as int8multirange)';

function takeUnsealed(trx: Knex.Transaction, log: Log): Promise<{ ids: string | null; rows: number }> {
  return selectOne(
    trx,
    `with oldest as (
       select id, sum(row_count) over (order by id) - row_count as rows_before
       from unsealed_rows where log = :log order by id limit ${ROWS_PER_SEAL}
     ), taken as (
       delete from unsealed_rows where id = any(array(select id from oldest where rows_before < ${ROWS_PER_SEAL}))
       returning ids, row_count
     )
     select range_agg(ids) as ids, coalesce(sum(row_count), 0) as rows from taken`,
    { log },
  );
}

async function addToHourlyCounts(trx: Knex.Transaction, ids: string): Promise<void> {
  await trx.raw(
    `insert into history_hourly select ${HOURLY_COUNTS} from ${rowsAmong('issuance_history', IDS)} group by 1, 2, 3
     on conflict (hour, application_id, reason) do update set count = history_hourly.count + excluded.count`,
    { ids },
  );
}

export function createSealer(db: Knex, keyring: Keyring): Sealer {
  /** Returns how many rows the new seal covers. */
  async function addSeal(trx: Knex.Transaction, log: Log): Promise<number> {
    await lockChains(trx);
    const { ids, rows } = await takeUnsealed(trx, log);
    if (ids === null) return 0;

    const contents = await selectOne<Pick<Seal, 'digest' | 'newest_at'>>(
      trx,
      `select encode(sha256(convert_to(coalesce(string_agg(id || ':' || tag || ';', '' order by id), ''), 'UTF8')), 'hex') as digest,
         coalesce(max(at), now()) as newest_at
       from ${rowsAmong(log, IDS)}`,
      { ids },
    );
    await appendSeal(trx, keyring, { log, ids, ...contents });
    if (log === 'issuance_history') await addToHourlyCounts(trx, ids);
    return rows;
  }

  return {
    async seal(stopping) {
      for (const log of LOGS) {
        let more = (await db('unsealed_rows').where({ log }).first('id')) !== undefined;
        while (more && !stopping?.aborted) more = (await db.transaction((trx) => addSeal(trx, log))) >= ROWS_PER_SEAL;
      }
    },

    async lagSeconds() {
      const sql =
        'select coalesce(extract(epoch from clock_timestamp() - min(queued_at)), 0)::float as lag from unsealed_rows';
      return (await selectOne<{ lag: number }>(db, sql)).lag;
    },
  };
}
