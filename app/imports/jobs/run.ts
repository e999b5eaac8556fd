import type { Connections } from '../../../db/connections';
import { WHOLE_REGION } from '../../access/scope';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { message } from '../../messages';
import { importEvent, inTransaction, loadFile, withFile, type OpenFile } from '../import-file';
import type { ImportRun, Listener, Progress, RowRemarks, Summary, Undo } from '../report';
import { BUSY, subjectOf, type Job } from './job';
import { textOfError, updateJob, withHeartbeat } from './store';

export interface JobRun {
  job: Pick<Job, 'id' | 'kind' | 'file_name' | 'options'>;
  actor: Actor;
  timeZone: string;
  /** Resolves to the path of the file. */
  fetch: () => Promise<string>;
  listen: (file: OpenFile) => Listener;
}

const WARNINGS_KEPT = 20;

/** Runs an import and keeps its record up to date. A dry run ends as `checked`, even if the file needs other options. */
export function runJob(
  db: Connections,
  staffLog: StaffLog,
  { job, actor, timeZone, fetch, listen }: JobRun,
): Promise<Summary> {
  const { id, kind, options } = job;

  async function load(file: OpenFile, report: (progress: Progress) => void): Promise<Summary> {
    await updateJob(db.service, id, { layout: file.layout });
    const outer = listen(file);
    const firstWarnings: RowRemarks[] = [];
    const listener: Listener = {
      rejected: (rows) => outer.rejected(rows),
      progress(progress) {
        report(progress);
        outer.progress(progress);
      },
      warned(row) {
        if (firstWarnings.length < WARNINGS_KEPT) firstWarnings.push(row);
        outer.warned(row);
      },
    };
    let undo: Undo | null = null;
    const keepUndo = (kept: Undo): void => void (undo = kept);
    const run: ImportRun = { actor, scope: WHOLE_REGION, options, listener, staffLog, timeZone, keepUndo };
    return inTransaction(db.bulk, async (trx) => {
      const summary = await loadFile(trx, file, run);
      const status = summary.applied ? 'done' : options.dryRun ? 'checked' : 'failed';
      const { loss } = summary;
      const error =
        status === 'failed' && loss?.suspicious && !options.acceptMissing
          ? message('import.tooManyMissing', loss)
          : null;
      const applied = summary.applied && { undo, applied_at: trx.raw('clock_timestamp()') };
      // In the import's own transaction, so that the list says "done" exactly when the registry has changed.
      await updateJob(trx, id, { status, summary: { ...summary, firstWarnings }, error, ...applied });
      if (summary.applied) await staffLog.record(trx, actor, { ...importEvent(summary), ...subjectOf(job) });
      return summary;
    });
  }

  return withHeartbeat(db.service, id, async (report) =>
    withFile(kind, await fetch(), options, (file) => load(file, report)),
  ).catch(async (error: unknown) => {
    const status = options.dryRun ? 'checked' : 'failed';
    // If the database is what failed, the sweep marks the job later; the caller needs the first error.
    await updateJob(db.service, id, { status, summary: null, error: textOfError(error) }, BUSY).catch(() => undefined);
    throw error;
  });
}
