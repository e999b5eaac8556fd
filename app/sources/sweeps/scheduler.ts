import type { Knex } from 'knex';
import { THE_SERVICE } from '../../history/staff-actions';
import type { Logger } from '../../logging/logger';
import type { ClientRegistry } from '../clients';
import { Interrupted } from '../copy/writing';
import type { Source } from '../source';
import type { Jobs } from './jobs';
import { leaseNextDue, type Job, type Lease } from './lease';

/** Starts the sweeps and polls that are due. Every node runs one, and the leases share the work between them. */
export interface Scheduler {
  startDue: (stopping: AbortSignal) => Promise<void>;
  /** Resolves when the jobs that have been started are over. */
  idle(): Promise<unknown>;
}

export const SCHEDULE_EVERY_MS = 500;

/** How many jobs a node works on at once, however many are due. */
const AT_ONCE: Record<Job, number> = { sweep: 3, poll: 8 };
/** A job that has waited this long for its host costs us nothing, and gives up its place to another. */
const STALLED_MS = 750;

export function createScheduler(db: Knex, clients: ClientRegistry, jobs: Jobs, logger: Logger): Scheduler {
  const running = new Map<Promise<unknown>, { job: Job; waitingMs: () => number }>();

  function hasRoomFor(job: Job): boolean {
    const working = [...running.values()].filter((one) => one.job === job && one.waitingMs() < STALLED_MS);
    return working.length < AT_ONCE[job];
  }

  function start(job: Job, source: Source, lease: Lease): void {
    const work = job === 'sweep' ? jobs.sweep(source, lease, THE_SERVICE) : jobs.poll(source, lease);
    const done = work
      .catch((err: unknown) => {
        // One line for an outage, not one for each attempt.
        if (err instanceof Interrupted || lease.status.error) return;
        logger.warn({ err, hostId: source.host_id, job }, 'could not read a host');
      })
      .finally(() => running.delete(done));
    const { connection } = clients.of(source).background;
    running.set(done, { job, waitingMs: () => connection.waitingMs() });
  }

  return {
    async startDue(stopping) {
      const sources = await clients.prune(async () => db('sources'));
      const active = new Map(sources.filter(({ paused }) => !paused).map((source) => [source.id, source]));
      for (const job of ['sweep', 'poll'] as const) {
        while (active.size > 0 && hasRoomFor(job) && !stopping.aborted) {
          const lease = await leaseNextDue(db, job, [...active.keys()]);
          const source = lease && active.get(lease.status.source_id);
          if (!source) break;
          start(job, source, lease);
        }
      }
    },

    idle: () => Promise.all(running.keys()),
  };
}
