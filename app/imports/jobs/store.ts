import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import { printable } from '../../identifiers/text';
import { message, type Text } from '../../messages';
import { errorMessage, InputError } from '../../messages/errors';
import type { ImportKind, Progress } from '../report';
import { BUSY, type Job, type JobStatus } from './job';

const HEARTBEAT_MS = 1000;

export async function createJob(
  db: Knex,
  actor: Actor,
  kind: ImportKind,
  fileName: string,
  status: JobStatus,
): Promise<number> {
  const row = { kind, file_name: printable(fileName), source: actor.source, actor: actor.name, status };
  return theOnly(await db('imports').insert(row).returning('id')).id;
}

/** With `from`, it acts only on a job in one of those states, and tells whether it did. */
export async function updateJob(
  db: Knex,
  id: number,
  fields: Partial<Knex.MaybeRawRecord<Job>>,
  from?: readonly JobStatus[],
): Promise<boolean> {
  const query = db('imports').where({ id });
  if (from) query.whereIn('status', from);
  return (await query.update({ ...fields, touched_at: db.raw('clock_timestamp()') })) > 0;
}

/** Runs `work` while showing other nodes that the job is alive, and how far it has got. */
export async function withHeartbeat<Result>(
  db: Knex,
  id: number,
  work: (report: (progress: Progress) => void) => Promise<Result>,
): Promise<Result> {
  let progress: Progress | null = null;
  const timer = setInterval(() => {
    // A missed beat does no harm, and an outage will show itself in the work.
    updateJob(db, id, { progress }, BUSY).catch(() => undefined);
  }, HEARTBEAT_MS);
  try {
    return await work((latest) => (progress = latest));
  } finally {
    clearInterval(timer);
  }
}

export function textOfError(error: unknown): Text {
  return error instanceof InputError ? error.text : message('import.failed', { cause: errorMessage(error) });
}

/** Ends those of the jobs that are still at work. An import whose revert was cut short stays as it was. */
export async function markInterrupted(jobs: Knex.QueryBuilder<Job>): Promise<void> {
  await jobs
    .clone()
    .where({ status: 'reverting' })
    .update({ status: 'done', error: message('revert.interrupted') });
  await jobs
    .clone()
    .whereIn('status', ['uploading', 'checking', 'applying'])
    .update({ status: 'failed', error: message('import.interrupted') });
}
