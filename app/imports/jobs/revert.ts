import type { Knex } from 'knex';
import type { Connections } from '../../../db/connections';
import { advisoryLock } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import { message, type Text } from '../../messages';
import { InputError } from '../../messages/errors';
import { analyzeRegistry } from '../../registry/changes';
import { lockRegistry } from '../../registry/changes/lock';
import { revertChange } from '../../registry/changes/revert';
import { revertLpus } from '../../registry/lpus/revert';
import { createClock } from '../../time/clock';
import { ANALYZE_AFTER_ROWS } from '../import-file';
import { REVERT_DAYS, subjectOf, type Job, type Reversal } from './job';
import { textOfError, updateJob, withHeartbeat } from './store';

declare module 'knex/types/tables' {
  interface Tables {
    import_leftovers: { import_id: number; guid: Guid };
  }
}

export interface RevertRun {
  actor: Actor;
  staffLog: StaffLog;
  timeZone: string;
}

export interface RevertReport {
  job: Job;
  reversal: Reversal;
  left: Guid[];
}

type Outcome = Omit<Reversal, 'at' | 'actor' | 'left'> & { left: Guid[] };

const NOTHING: Outcome = { restored: 0, removed: 0, left: [], joined: 0, parted: 0, conflicts: 0 };
const DAY_MS = 86_400_000;

export function whyNotRevertible({ id, status, applied_at }: Job): Text | undefined {
  if (status === 'reverted') return message('revert.already', { id });
  if (status !== 'done' && status !== 'reverting') return message('revert.notApplied', { id });
  if (!applied_at) return message('revert.beforeUpgrade', { id });
  const isTooOld = Date.now() - applied_at.getTime() > REVERT_DAYS * DAY_MS;
  return isTooOld ? message('revert.tooOld', { id, days: REVERT_DAYS }) : undefined;
}

/** `last` is the import that was applied last and is not yet reverted, so repeating it goes back one at a time. */
export async function findToRevert(db: Knex, which: number | 'last'): Promise<Job> {
  const query = db('imports');
  if (which === 'last')
    query.whereIn('status', ['done', 'reverting']).orderByRaw('applied_at desc nulls last, id desc');
  else query.where({ id: which });
  const job = await query.first();
  if (!job) throw new InputError(which === 'last' ? message('revert.none') : message('revert.unknown', { id: which }));
  const obstacle = whyNotRevertible(job);
  if (obstacle) throw new InputError(obstacle);
  return job;
}

async function undo(trx: Knex.Transaction, job: Job, { actor, staffLog, timeZone }: RevertRun): Promise<Outcome> {
  if (job.undo?.lpus) {
    const { events, ...outcome } = await revertLpus(trx, job.undo.lpus);
    for (const event of events) await staffLog.record(trx, actor, event);
    return { ...NOTHING, ...outcome };
  }
  if (job.undo?.version === undefined) return NOTHING;
  const today = createClock(timeZone).dayOf(new Date());
  const { restored, removed, left, joined, parted, conflicts } = await revertChange(trx, job.undo.version, {
    actor,
    staffLog,
    today,
  });
  return { restored, removed, left, joined, parted, conflicts };
}

/** Undoes an import within the caller's transaction, but for whatever has changed again since. */
export async function revertJob(trx: Knex.Transaction, which: number | 'last', run: RevertRun): Promise<RevertReport> {
  const { id, kind } = await findToRevert(trx, which);
  // The registry first, so that waiting for a long import does not hold up changes to the ЛПУ.
  await lockRegistry(trx);
  if (kind === 'lpus') await advisoryLock(trx, 'lpus');
  // Somebody else may have reverted it meanwhile.
  const job = await findToRevert(trx, id);

  const { left, ...counts } = await undo(trx, job, run);
  const facts = { ...counts, left: left.length };
  const reversal = { ...facts, at: new Date().toISOString(), actor: run.actor.name };
  await trx.raw('insert into import_leftovers select ?, unnest(cast(? as uuid[]))', [id, left]);
  await run.staffLog.record(trx, run.actor, { action: 'import.revert', ...subjectOf(job), facts });
  await updateJob(trx, id, { status: 'reverted', undo: null, reversal, error: null });
  return { job, reversal, left };
}

/** A dry run does the same work and rolls it back, so that its counts are exact. */
export async function runRevert(
  db: Knex,
  which: number | 'last',
  run: RevertRun,
  dryRun = false,
): Promise<RevertReport> {
  let report!: RevertReport;
  await db.transaction(async (trx) => {
    report = await revertJob(trx, which, run);
    if (dryRun) await trx.rollback();
  });
  const { restored, removed } = report.reversal;
  if (!dryRun && restored + removed >= ANALYZE_AFTER_ROWS) await analyzeRegistry(db);
  return report;
}

/** Reverts a job that the console has marked as `reverting`. If that fails, the job is `done` again, and says why. */
export async function revertInBackground(db: Connections, id: number, run: RevertRun): Promise<void> {
  try {
    await withHeartbeat(db.service, id, () => runRevert(db.bulk, id, run));
  } catch (error) {
    // If the database is what failed, the sweep marks the job later; the caller needs the first error.
    await updateJob(db.service, id, { status: 'done', error: textOfError(error) }, ['reverting']).catch(
      () => undefined,
    );
    throw error;
  }
}

export function readLeftovers(db: Knex, id: number, offset: number, limit: number): Promise<Guid[]> {
  return db('import_leftovers').where({ import_id: id }).orderBy('guid').offset(offset).limit(limit).pluck('guid');
}
