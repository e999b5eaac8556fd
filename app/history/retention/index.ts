import { setTimeout as sleep } from 'node:timers/promises';
import type { Knex } from 'knex';
import type { Keyring } from '../../crypto/keyring';
import { describeFinding } from '../chain/findings';
import { chainHead, readMark, type RetentionMark } from '../chain/seal';
import { THE_SERVICE, type Actor } from '../staff-actions';
import type { StaffLog } from '../staff-log';
import { registerRetentionKey } from './key';
import { GRACE_MS, removeOldest, type StepOptions, type StepResult } from './step';

export interface RetentionOptions {
  stopping?: AbortSignal;
  /** Who has decided that expired rows may go although they fail verification. */
  discardingDamaged?: Actor;
}

export interface RetentionResult {
  removed: number;
  /** What the operator should know, in sentences. */
  warnings: string[];
}

export interface Retention {
  /** 0 keeps the history for ever. */
  readonly days: number;
  /** Makes the database accept deletions from this installation, and from nobody else. */
  prepare(): Promise<void>;
  /** Removes expired rows. Rejects on reaching a damaged part of the history, which it leaves as it is. */
  run(options?: RetentionOptions): Promise<RetentionResult>;
  lastRun(): Promise<RetentionMark | undefined>;
  /** The time of the oldest row, if that should have gone more than a day ago. */
  overdueSince(): Promise<Date | undefined>;
}

const LOG = 'issuance_history';
const PAUSE_MS = 50;
const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;

export function createRetention(db: Knex, keyring: Keyring, staffLog: StaffLog, days: number): Retention {
  const cutOffNow = (): Date => new Date(Date.now() - days * DAY_MS);

  async function overdueSince(): Promise<Date | undefined> {
    if (days === 0) return undefined;
    const overdue = new Date(cutOffNow().getTime() - GRACE_MS);
    return (await db(LOG).where('at', '<', overdue).orderBy('at').first('at'))?.at;
  }

  /** Findings that an operator discards go into the staff log, which is never removed. */
  function step(options: StepOptions, actor: Actor | undefined): Promise<StepResult | undefined> {
    return db.transaction(async (trx) => {
      const result = await removeOldest(trx, keyring, options);
      const findings = result?.discarded.map((finding) => describeFinding(finding).en) ?? [];
      if (actor && findings.length > 0) {
        await staffLog.record(trx, actor, { action: 'history.retention', facts: { discarded: findings } });
      }
      return result;
    });
  }

  async function warningsAbout(datedAhead: number): Promise<string[]> {
    const warnings = [];
    if (datedAhead > 0) warnings.push(`Kept ${datedAhead} rows that are dated in the future; check the nodes' clocks.`);
    const oldest = await overdueSince();
    if (oldest) {
      warnings.push(
        `Expired rows remain, the oldest of ${oldest.toISOString()}. ` +
          'Rows go in the order in which they were sealed, and these wait for newer ones or belong to no seal.',
      );
    }
    return warnings;
  }

  return {
    days,
    prepare: () => registerRetentionKey(db, keyring),
    lastRun: () => readMark(db, LOG),
    overdueSince,

    async run({ stopping, discardingDamaged } = {}) {
      if (days === 0) return { removed: 0, warnings: [] };
      const options = {
        cutOff: cutOffNow(),
        lastSeal: (await chainHead(db, LOG)).number,
        discardDamaged: discardingDamaged !== undefined,
      };
      let [removed, datedAhead] = [0, 0];
      try {
        while (!stopping?.aborted) {
          const result = await step(options, discardingDamaged);
          if (!result) break;
          removed += result.removed;
          datedAhead += result.datedAhead;
          await sleep(PAUSE_MS);
        }
      } finally {
        const facts = { rows: removed, days };
        if (removed > 0) await staffLog.record(db, THE_SERVICE, { action: 'history.retention', facts });
      }
      await db('history_hourly')
        .where('hour', '<', new Date(options.cutOff.getTime() - HOUR_MS))
        .delete();
      return { removed, warnings: stopping?.aborted ? [] : await warningsAbout(datedAhead) };
    },
  };
}
