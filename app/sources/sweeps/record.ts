import type { Knex } from 'knex';
import type { StaffEvent } from '../../history/staff-actions';
import { isSuspiciousLoss } from '../../registry/rules/losses';
import { isMostlyRejected, type SourceStatus, type SweepSummary } from '../source';
import { sourceEvent } from '../store';
import { inSeconds } from './lease';
import type { BaseRun } from './pages';
import type { Swept } from './sweep';

/** Sweeps that began together drift apart by up to this share of their period. */
const JITTER = 0.1;

/** Closing is never held, since refusing is safe. The overview warns of many at once, until they are reopened. */
function closings({ db, lease }: BaseRun, { closed, reopened, cards }: SweepSummary): Knex.DbRecord<SourceStatus> {
  if (isSuspiciousLoss(closed, cards)) return { closed_at_once: closed, closed_at: db.fn.now() };
  const left = lease.status.closed_at_once - reopened;
  return { closed_at_once: isSuspiciousLoss(left, cards) ? left : 0 };
}

/** Puts the outcome of a sweep into the source's status, and into the staff log if there is any news. */
export async function recordSweep(
  run: BaseRun,
  { summary, highestKey }: Swept,
  log: (event: StaffEvent) => Promise<void>,
): Promise<void> {
  const { db, lease, mapper, source } = run;
  const { seconds, cards, added, changed, closed, reopened, missing, rejected, held } = summary;
  const before = lease.status.last_sweep;
  const hasFailed = isMostlyRejected(summary);
  const untilNext = Math.max(source.every_minutes * 60 * (1 - JITTER * Math.random()) - seconds, seconds);
  run.signal.throwIfAborted();
  await lease.update({
    // A sweep that was asked for after this one began still follows it.
    next_sweep_at: db.raw('case when next_sweep_at between ? and now() then next_sweep_at else ? end', [
      inSeconds(db, -(performance.now() - lease.takenAt) / 1000),
      inSeconds(db, untilNext),
    ]),
    ...(held === 0 && !hasFailed && { swept_url: source.url }),
    ...(summary.isRenewed && { swept_at: inSeconds(db, -seconds), highest_key: highestKey }),
    ...closings(run, summary),
    last_sweep: summary,
    // A sweep that has failed has not counted the absent cards, so it ends no hold.
    held: hasFailed ? db.raw('greatest(held, ?)', [held]) : held,
    accepted_loss: db.raw('case when accepted_loss = ? then 0 else accepted_loss end', [lease.status.accepted_loss]),
    error: null,
  });

  const changes = { added, changed, closed, reopened, missing };
  const isNewTrouble = (held > 0 && !before?.held) || (hasFailed && !isMostlyRejected(before));
  if (isNewTrouble || Object.values(changes).some((count) => count > 0))
    await log(sourceEvent('source.sweep', mapper.host, { facts: { rows: cards, ...changes, rejected, held } }));
}
