import type { Actor, StaffEvent } from '../../history/staff-actions';
import type { Text } from '../../messages';
import type { PeopleCounts } from '../../registry/rules/people';
import type { Layout } from '../layout/find-layout';
import type { ImportKind, ImportOptions, Progress, RowRemarks, Summary, Undo } from '../report';

/** uploading → checking ⇄ checked → applying → done ⇄ reverting → reverted. From the first four: failed or cancelled. */
export type JobStatus =
  'uploading' | 'checking' | 'checked' | 'applying' | 'done' | 'reverting' | 'reverted' | 'failed' | 'cancelled';

/** Who reverted an import, and what became of its cards or ЛПУ. */
export interface Reversal extends PeopleCounts {
  at: string;
  actor: string;
  restored: number;
  removed: number;
  left: number;
}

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
  /** A summary of release 1.0 lacks the counts of people and of made-up GUIDs. */
  summary: (Summary & { firstWarnings?: RowRemarks[] }) | null;
  error: Text | null;
  undo: Undo | null;
  reversal: Reversal | null;
  created_at: Date;
  applied_at: Date | null;
  /** Whoever works on the import keeps this fresh, so that a killed one can be told from a slow one. */
  touched_at: Date;
}

declare module 'knex/types/tables' {
  interface Tables {
    imports: Job;
  }
}

export const BUSY: readonly JobStatus[] = ['uploading', 'checking', 'applying', 'reverting'];

/** How long an upload waits to be confirmed, rejected rows can be downloaded, and an import can be reverted. */
export const UPLOAD_HOURS = 1;
export const REJECTION_DAYS = 7;
export const REVERT_DAYS = 30;

export function subjectOf(job: Pick<Job, 'id' | 'file_name'>): Pick<StaffEvent, 'subject' | 'subjectName'> {
  return { subject: `import:${job.id}`, subjectName: job.file_name };
}
