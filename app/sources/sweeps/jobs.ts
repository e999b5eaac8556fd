import type { Knex } from 'knex';
import { isLockTimeout } from '../../../db/sql';
import { createSerialQueue } from '../../concurrency/serial';
import type { Keyring } from '../../crypto/keyring';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { message } from '../../messages';
import { AppError } from '../../messages/errors';
import { loadLpus } from '../../registry/lpus/store';
import type { Clock } from '../../time/clock';
import type { ClientRegistry } from '../clients';
import { createCardMapper } from '../reading/mapper';
import { Interrupted, transactor, type Transact } from '../copy/writing';
import type { Source, SweepSummary } from '../source';
import { sourceEvent } from '../store';
import { inSeconds, type Lease } from './lease';
import type { Run } from './pages';
import { poll, POLL_EVERY_SECONDS } from './poll';
import { sweep, type SweepOptions } from './sweep';

/** Each runs under a lease, records its outcome in the source's status, and releases the lease. */
export interface Jobs {
  sweep(source: Source, lease: Lease, actor: Actor, options?: SweepOptions): Promise<SweepSummary>;
  poll(source: Source, lease: Lease): Promise<void>;
}

interface Dependencies {
  db: Knex;
  clients: ClientRegistry;
  keyring: Keyring;
  clock: Clock;
  staffLog: StaffLog;
}

type BaseRun = Omit<Run, 'onApplied'>;

const LOCK_WITHIN_MS = 2000;
const RETRY_SECONDS = 20;
/** A sweep that keeps failing near its end must not keep the host busy. */
const RETRY_REST = 5;
/** Sweeps that began together drift apart by up to this share of their period. */
const JITTER = 0.1;

export function createJobs({ db, clients, keyring, clock, staffLog }: Dependencies): Jobs {
  // With one of our writes at a time in line for the registry, a request's write is never far back.
  const inTurn = createSerialQueue();

  function patiently(transact: Transact, signal: AbortSignal): Transact {
    return (work) =>
      inTurn(async () => {
        for (;;) {
          signal.throwIfAborted();
          try {
            return await transact(work);
          } catch (error) {
            if (!isLockTimeout(error)) throw error;
          }
        }
      });
  }

  async function recordFailure(source: Source, lease: Lease, error: unknown, seconds: number): Promise<void> {
    const retry = Math.min(source.every_minutes * 60, Math.max(RETRY_SECONDS, seconds * RETRY_REST));
    await lease.update({
      error: error instanceof AppError ? error.text : message('sources.ourFault'),
      next_sweep_at: db.raw('least(case when next_sweep_at > now() then next_sweep_at end, ?)', [inSeconds(db, retry)]),
      next_poll_at: inSeconds(db, RETRY_SECONDS),
    });
  }

  async function underLease<Result>(
    source: Source,
    lease: Lease,
    dryRun: boolean,
    work: (run: BaseRun) => Promise<Result>,
  ): Promise<Result> {
    const { background, retired } = clients.of(source);
    const signal = AbortSignal.any([retired, lease.lost]);
    const started = performance.now();
    try {
      const mapper = createCardMapper(source, await loadLpus(db), { keyring, clock });
      const transact = transactor(db, source, mapper, { staffLog, clock, lockWithinMs: LOCK_WITHIN_MS, dryRun });
      const latency_ms = await background.connection.ping();
      const result = await work({
        db,
        source,
        mapper,
        reader: background.reader,
        transact: patiently(transact, signal),
        lease,
        signal,
      });
      await lease.update({ latency_ms, next_poll_at: inSeconds(db, POLL_EVERY_SECONDS) });
      return result;
    } catch (error) {
      if (signal.aborted || error instanceof Interrupted) throw new Interrupted();
      if (!dryRun) await recordFailure(source, lease, error, (performance.now() - started) / 1000);
      throw error;
    } finally {
      // The connection goes first, so that the next holder's is not one too many.
      await background.connection.release();
      await lease.release();
    }
  }

  async function sweepAndRecord(run: BaseRun, actor: Actor, options: SweepOptions): Promise<SweepSummary> {
    const { lease, mapper, source } = run;
    const { summary, highestKey } = await sweep(run, options);
    if (options.dryRun) return summary;

    const { seconds, cards, rejected, held, ...changes } = summary;
    const heldBefore = lease.status.last_sweep?.held ?? 0;
    const untilNext = Math.max(source.every_minutes * 60 * (1 - JITTER * Math.random()) - seconds, seconds);
    run.signal.throwIfAborted();
    await lease.update({
      // A sweep that was asked for after this one began still follows it.
      next_sweep_at: db.raw('case when next_sweep_at between ? and now() then next_sweep_at else ? end', [
        inSeconds(db, -(performance.now() - lease.takenAt) / 1000),
        inSeconds(db, untilNext),
      ]),
      swept_at: inSeconds(db, -seconds),
      last_sweep: summary,
      highest_key: highestKey,
      held,
      accepted_loss: db.raw('case when accepted_loss = ? then 0 else accepted_loss end', [lease.status.accepted_loss]),
      error: null,
    });
    if (Object.values(changes).some((count) => count > 0) || (held > 0 && heldBefore === 0)) {
      await staffLog.record(
        db,
        actor,
        sourceEvent('source.sweep', mapper.host, { facts: { rows: cards, ...changes, rejected, held } }),
      );
    }
    return summary;
  }

  return {
    sweep(source, lease, actor, options = {}) {
      return underLease(source, lease, options.dryRun ?? false, (run) => sweepAndRecord(run, actor, options));
    },

    poll: (source, lease) => underLease(source, lease, false, (run) => poll({ ...run, onApplied: () => undefined })),
  };
}
