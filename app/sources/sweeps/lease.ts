import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { SourceStatus } from '../source';

/** The right of one process to sweep or poll a source. If the process dies, it passes to another when it runs out. */
export interface Lease {
  readonly id: string;
  /** The source's status when the lease was taken. */
  readonly status: SourceStatus;
  /** By `performance.now()`. */
  readonly takenAt: number;
  /** Aborted if another process has taken it. */
  readonly lost: AbortSignal;
  /** Changes the status, unless the lease has been lost. */
  update(changes: Knex.DbRecord<SourceStatus>): Promise<void>;
  release(): Promise<void>;
}

export type Job = 'sweep' | 'poll';

const LEASE_SECONDS = 15;
const RENEW_EVERY_MS = 3000;

export const inSeconds = (db: Knex, seconds: number): Knex.Raw => db.raw(`now() + ? * interval '1 second'`, [seconds]);

const FREE = '(lease_until is null or lease_until < now())';
const DUE: Record<Job, { condition: string; order: string }> = {
  sweep: { condition: 'next_sweep_at <= now()', order: 'next_sweep_at' },
  poll: { condition: 'next_poll_at <= now() and swept_at is not null', order: 'next_poll_at' },
};

async function acquire(db: Knex, choice: string, bindings: Knex.ValueDict): Promise<Lease | undefined> {
  const id = randomUUID();
  const [status] = await select<SourceStatus>(
    db,
    `update source_status set lease_id = :id, lease_until = now() + interval '${LEASE_SECONDS} seconds', progress = null
     where source_id = (select source_id from source_status where ${FREE} and ${choice} limit 1 for update skip locked)
     returning *`,
    { ...bindings, id },
  );
  if (!status) return undefined;

  const lost = new AbortController();
  const own = { source_id: status.source_id, lease_id: id };
  async function update(changes: Knex.DbRecord<SourceStatus>): Promise<void> {
    if ((await db('source_status').where(own).update(changes)) === 0) lost.abort();
  }
  // A renewal that fails is tried again in time, or else the lease runs out as it should.
  const renew = (): void => void update({ lease_until: inSeconds(db, LEASE_SECONDS) }).catch(() => undefined);
  const renewal = setInterval(renew, RENEW_EVERY_MS).unref();

  return {
    id,
    status,
    takenAt: performance.now(),
    lost: lost.signal,
    update,
    async release() {
      clearInterval(renewal);
      await update({ lease_id: null, lease_until: null, progress: null });
    },
  };
}

/** The lease of one source, if nobody holds it. */
export function leaseSource(db: Knex, sourceId: number): Promise<Lease | undefined> {
  return acquire(db, 'source_id = :sourceId', { sourceId });
}

/** The lease of whichever of these sources has waited longest for a job. */
export function leaseNextDue(db: Knex, job: Job, sourceIds: number[]): Promise<Lease | undefined> {
  const { condition, order } = DUE[job];
  return acquire(db, `source_id = any(:sourceIds) and ${condition} order by ${order}`, { sourceIds });
}
