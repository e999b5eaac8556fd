import type { Knex } from 'knex';
import { theOnly } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import { printable } from '../../identifiers/text';
import { message } from '../../messages';
import type { Text } from '../../messages/errors';
import type { Layout } from '../layout/find-layout';
import type { ImportKind, ImportOptions, Progress, RowRemarks, Summary } from '../report';

/** uploading → checking ⇄ checked → applying → done. From any of the first four: failed or cancelled. */
export type JobStatus = 'uploading' | 'checking' | 'checked' | 'applying' | 'done' | 'failed' | 'cancelled';

/** An import as the console lists it, whether it was started there or on the command line. */
export interface Job {
  id: number;
  kind: ImportKind;
  file_name: string;
  source: Actor['source'];
  actor: string;
  status: JobStatus;
  options: ImportOptions;
  progress: Progress | null;
  layout: Layout | null;
  summary: (Summary & { firstWarnings?: RowRemarks[] }) | null;
  error: Text | null;
  created_at: Date;
}

export const BUSY: readonly JobStatus[] = ['uploading', 'checking', 'applying'];
export const HEARTBEAT_MS = 1000;
/** How long an upload waits to be confirmed, and how long rejected rows can be downloaded. */
export const UPLOAD_HOURS = 1;
export const REJECTION_DAYS = 7;

const INTERRUPTED = message('import.interrupted');

export async function createJob(
  db: Knex,
  actor: Actor,
  kind: ImportKind,
  fileName: string,
  status: JobStatus,
): Promise<number> {
  const row = { kind, file_name: printable(fileName), source: actor.source, actor: actor.name, status };
  return theOnly(await db('imports').insert(row).returning<{ id: number }[]>('id')).id;
}

/** With `from`, it acts only on a job in one of those states, and tells whether it did. */
export async function updateJob(
  db: Knex,
  id: number,
  fields: Partial<Job>,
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

export async function markInterrupted(db: Knex, id: number): Promise<void> {
  await updateJob(db, id, { status: 'failed', error: INTERRUPTED }, BUSY);
}

/** Ends abandoned jobs, and removes every trace of a file's contents that is no longer needed. */
export async function sweepJobs(db: Knex): Promise<void> {
  await db('imports')
    .whereIn('status', BUSY)
    .whereRaw(`touched_at < now() - interval '1 minute'`)
    .update({ status: 'failed', error: INTERRUPTED });
  await db.raw(`
    update imports set status = 'cancelled' where status = 'checked' and touched_at < now() - interval '${UPLOAD_HOURS} hours';
    delete from import_uploads where import_id in (select id from imports where status in ('done', 'failed', 'cancelled'));
    update imports set layout = jsonb_set(layout::jsonb, '{firstRows}', '[]')
    where status in ('done', 'failed', 'cancelled') and json_array_length(layout -> 'firstRows') > 0;
    delete from import_rejections where import_id in (
      select id from imports where status = 'cancelled' or touched_at < now() - interval '${REJECTION_DAYS} days')`);
}
