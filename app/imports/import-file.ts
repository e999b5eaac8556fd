import type { Knex } from 'knex';
import type { StaffEvent } from '../history/staff-actions';
import { analyzeRegistry } from '../registry/changes';
import { importCards } from './cards';
import type { CardField, LpuField } from './columns';
import { fileError } from './file-errors';
import { findLayout, type LaidOutTable, type Layout } from './layout/find-layout';
import { checkMapping } from './layout/mapping';
import { importLpus } from './lpus';
import { openTableFile } from './readers/open';
import { recordsOf } from './records';
import type { ImportKind, ImportOptions, ImportRun, Summary } from './report';

export interface OpenFile extends LaidOutTable {
  kind: ImportKind;
}

/** After this many writes the planner's picture of the table is worth renewing at once. */
export const ANALYZE_AFTER_ROWS = 10_000;

/** Opens a file, works out its layout, and lends both to `work`. */
export async function withFile<Result>(
  kind: ImportKind,
  path: string,
  options: ImportOptions,
  work: (file: OpenFile) => Promise<Result>,
): Promise<Result> {
  const opened = await openTableFile(path, options.encoding);
  try {
    return await work({ kind, ...(await findLayout(kind, opened, options)) });
  } finally {
    await opened.close?.();
  }
}

/** One message for a file in which no row could be taken. With `mkab`, a file may just amend known cards. */
function checkCardColumns({ columns }: Layout, options: ImportOptions): void {
  const has = (...fields: CardField[]): boolean => columns.some(({ field }) => fields.includes(field as CardField));
  if (has('mkab')) return;
  if (!has('lpu') && options.lpu === undefined) throw fileError.missingLpu();
  if (!has('family', 'name', 'fullname')) throw fileError.missingColumn('family');
  if (!has('birthday')) throw fileError.missingColumn('birthday');
}

/** An applied import's line in the staff log. */
export function importEvent(summary: Summary): StaffEvent {
  const { rows, added, changed, closed, reopened, rejected, joined, parted, conflicts, loss } = summary;
  const people = joined + parted + conflicts > 0 ? { joined, parted, conflicts } : {};
  return {
    action: 'import.apply',
    facts: { rows, added, changed, closed, reopened, rejected, missing: loss?.missing, ...people },
  };
}

/** Runs an import in one transaction. */
export async function inTransaction(db: Knex, load: (trx: Knex.Transaction) => Promise<Summary>): Promise<Summary> {
  const summary = await db.transaction(load);
  if (summary.applied && summary.added + summary.changed >= ANALYZE_AFTER_ROWS) await analyzeRegistry(db);
  return summary;
}

export function loadFile(trx: Knex.Transaction, file: OpenFile, run: ImportRun): Promise<Summary> {
  const { kind, layout } = file;
  checkMapping(kind, layout.columns, run.options);
  if (kind === 'lpus') return importLpus(trx, recordsOf<LpuField>(file), run);
  checkCardColumns(layout, run.options);
  const rowsNameLpus = layout.columns.some(({ field }) => field === 'lpu');
  return importCards(trx, () => recordsOf<CardField>(file), run, rowsNameLpus);
}
