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
import { UNHURRIED_CONNECT_MS, type ClientRegistry, type HostClients } from '../clients';
import { HostError } from '../engines/host-error';
import { createCardMapper } from '../reading/mapper';
import { Interrupted, transactor, type Transact } from '../copy/writing';
import type { Source, SweepSummary } from '../source';
import { inSeconds, type Lease } from './lease';
import type { BaseRun } from './pages';
import { poll, POLL_EVERY_SECONDS } from './poll';
import { recordSweep } from './record';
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

const LOCK_WITHIN_MS = 2000;
const RETRY_SECONDS = 20;
/** A sweep that keeps failing near its end must not keep the host busy. */
const RETRY_REST = 5;
/** At a longer round trip, logging in would take much of a request's time, so the polls keep its connection open. */
const FAR_MS = 150;
/** A busy node sees long round trips to any host, so only the best of several counts. */
const TRIPS_TO_TELL = 3;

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
      error_is_of_rows: error instanceof HostError && error.failure === 'value',
      next_sweep_at: db.raw('least(case when next_sweep_at > now() then next_sweep_at end, ?)', [inSeconds(db, retry)]),
      next_poll_at: inSeconds(db, RETRY_SECONDS),
    });
  }

  /** How many polls of each host have had a long round trip, until one has a short one. */
  const longTrips = new WeakMap<HostClients, number>();

  /** Requests find out for themselves if this fails. */
  function keepOpenIfFar(own: HostClients, latencyMs: number | null): void {
    const trips = (latencyMs ?? Infinity) > FAR_MS ? (longTrips.get(own) ?? 0) + 1 : -Infinity;
    longTrips.set(own, trips);
    if (trips < TRIPS_TO_TELL || !own.source.live) return;
    const { connection, quick, slow } = own.live;
    connection
      .ping(UNHURRIED_CONNECT_MS)
      .then(() => Promise.all([quick.columns(), slow.columns()]))
      .catch(() => undefined);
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
      const lpus = await loadLpus(db);
      const mapper = createCardMapper(source, lpus, { keyring, clock });
      const transact = transactor(db, source, mapper, { staffLog, clock, lockWithinMs: LOCK_WITHIN_MS, dryRun });
      const latency_ms = await background.connection.ping();
      const result = await work({
        db,
        clock,
        lpus,
        source,
        mapper,
        reader: background.reader,
        transact: patiently(transact, signal),
        lease,
        signal,
        dryRun,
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

  return {
    sweep(source, lease, actor, options = {}) {
      return underLease(source, lease, options.dryRun ?? false, async (run) => {
        const swept = await sweep(run, options);
        if (!run.dryRun) await recordSweep(run, swept, (event) => staffLog.record(db, actor, event));
        return swept.summary;
      });
    },

    poll: (source, lease) =>
      underLease(source, lease, false, async (run) => {
        keepOpenIfFar(clients.of(source), lease.status.latency_ms);
        await poll(run);
      }),
  };
}
