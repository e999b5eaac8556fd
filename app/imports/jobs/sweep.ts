import type { Knex } from 'knex';
import { forgetSnapshots } from '../../registry/changes/revert';
import { REJECTION_DAYS, REVERT_DAYS, UPLOAD_HOURS, type Job, type JobStatus } from './job';
import { markInterrupted } from './store';

const FINISHED: JobStatus[] = ['done', 'reverting', 'reverted', 'failed', 'cancelled'];

function olderThan(db: Knex, column: 'touched_at' | 'applied_at', age: string): Knex.QueryBuilder<Job, Job[]> {
  return db<Job, Job[]>('imports').whereRaw('?? < now() - cast(? as interval)', [column, age]);
}

/** A day late, so that a revert that began in the last minute does not lose what it is restoring. */
async function forgetOldChanges(db: Knex): Promise<void> {
  await db.transaction(async (trx) => {
    const expired = olderThan(trx, 'applied_at', `${REVERT_DAYS + 1} days`).whereNotNull('undo');
    const versions = (await expired.clone()).flatMap(({ undo }) => undo?.version ?? []);
    if (versions.length > 0) await forgetSnapshots(trx, versions);
    await expired.update({ undo: null });
  });
}

/** Ends abandoned jobs, and removes every trace of a file's contents that is no longer needed. */
export async function sweepJobs(db: Knex): Promise<void> {
  await markInterrupted(olderThan(db, 'touched_at', '1 minute'));
  await olderThan(db, 'touched_at', `${UPLOAD_HOURS} hours`)
    .where({ status: 'checked' })
    .update({ status: 'cancelled' });

  const finished = db('imports').whereIn('status', FINISHED);
  await db('import_uploads').whereIn('import_id', finished.clone().select('id')).delete();
  await finished
    .whereRaw(`json_array_length(layout -> 'firstRows') > 0`)
    .update({ layout: db.raw(`jsonb_set(layout::jsonb, '{firstRows}', '[]')`) });
  const unwanted = olderThan(db, 'touched_at', `${REJECTION_DAYS} days`).orWhere({ status: 'cancelled' });
  await db('import_rejections').whereIn('import_id', unwanted.select('id')).delete();
  await forgetOldChanges(db);
}
