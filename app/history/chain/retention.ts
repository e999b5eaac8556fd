import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from 'knex';
import { tryAdvisoryLock } from '../../../db/sql';
import type { Keyring } from '../../crypto/keyring';
import { THE_SERVICE } from '../staff-actions';
import type { StaffLog } from '../staff-log';
import { chainStart, idsIn, markMac, readMark, sealMac, type Link, type RetentionMark, type Seal } from './seal';

export interface Retention {
  /** 0 keeps the history for ever. */
  readonly days: number;
  /** Returns the number of rows that it removed. */
  run: (stopping?: AbortSignal) => Promise<number>;
  lastRun(): Promise<RetentionMark | undefined>;
}

const LOG = 'issuance_history';
const ROWS_PER_STEP = 2000;
const PAUSE_MS = 50;
const DAY_MS = 86_400_000;

export function createRetention(db: Knex, keyring: Keyring, staffLog: StaffLog, days: number): Retention {
  /** The oldest seals, as far as all their rows have expired. Removing a damaged part would erase the evidence. */
  async function expiredSeals(trx: Knex.Transaction, start: Link, cutOff: Date): Promise<Seal[]> {
    const expired: Seal[] = [];
    let rows = 0;
    for (const seal of await trx<Seal>('seals').where({ log: LOG }).orderBy('number').limit(ROWS_PER_STEP)) {
      if (seal.newest_at >= cutOff || rows >= ROWS_PER_STEP) break;
      if (seal.previous !== (expired.at(-1) ?? start).mac || seal.mac !== sealMac(keyring, seal)) {
        throw new Error(`retention stopped at damaged seal ${seal.number}; run "lpu-auth history verify"`);
      }
      expired.push(seal);
      rows += idsIn(seal.ids).length;
    }
    return expired;
  }

  /** Removes one small batch and moves the chain's start past it. Returns `undefined` when there is no more to do. */
  async function step(trx: Knex.Transaction, cutOff: Date): Promise<number | undefined> {
    if (!(await tryAdvisoryLock(trx, 'retention'))) return undefined;
    const before = await readMark(trx, LOG);
    if (before && before.mac !== markMac(keyring, before)) {
      throw new Error('retention stopped at a forged mark; run "lpu-auth history verify"');
    }
    const seals = await expiredSeals(trx, chainStart(before), cutOff);
    const start = seals.at(-1) ?? chainStart(before);

    await trx.raw(`set local lpu_auth.retention = 'on'`);
    const ids = seals.flatMap((seal) => idsIn(seal.ids));
    const removed = await trx(LOG).whereRaw('id = any(?)', [ids]).delete();
    await trx('seals').where({ log: LOG }).where('number', '<=', start.number).delete();
    await trx('history_hourly')
      .where('hour', '<', new Date(cutOff.getTime() - 3_600_000))
      .delete();

    const mark = {
      log: LOG,
      seal_number: start.number,
      seal_mac: start.mac,
      removed_rows: (before?.removed_rows ?? 0) + removed,
      ran_at: new Date(),
    } as const;
    await trx('retention_marks')
      .insert({ ...mark, mac: markMac(keyring, mark) })
      .onConflict('log')
      .merge();
    return seals.length > 0 ? removed : undefined;
  }

  return {
    days,
    lastRun: () => readMark(db, LOG),
    async run(stopping) {
      const cutOff = new Date(Date.now() - days * DAY_MS);
      let rows = 0;
      while (days > 0 && !stopping?.aborted) {
        const removed = await db.transaction((trx) => step(trx, cutOff));
        if (removed === undefined) break;
        rows += removed;
        await sleep(PAUSE_MS);
      }
      if (rows > 0) await staffLog.record(db, THE_SERVICE, { action: 'history.retention', facts: { rows, days } });
      return rows;
    },
  };
}
