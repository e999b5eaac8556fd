import type { OpenFile } from '../imports/import-file';
import { headingOf } from '../imports/layout/mapping';
import type { ImportKind, ImportOptions, Listener, Progress, RowRemarks, Summary } from '../imports/report';
import { message } from '../messages';
import type { PeopleCounts } from '../registry/rules/people';
import { printMessage } from './terminal';

const WARNINGS_SHOWN = 100;
const PROGRESS_EVERY_MS = 2000;
const STAGES: Record<Progress['stage'], string> = {
  reading: 'Reading',
  waiting: 'Waiting for any other import',
  matching: 'Matching people and cards',
  writing: 'Writing',
};

/** Says how the file was read, and then tells of its progress and its bad rows. */
export function narrate({ layout }: OpenFile): Listener {
  const how = [layout.format, layout.encoding, layout.sheet && `sheet "${layout.sheet}"`].filter(Boolean).join(', ');
  const ignored = layout.columns.filter((column) => !column.field && !column.dismissed).map((column) => column.heading);
  printMessage(`Format: ${how}.`);
  if (ignored.length > 0) printMessage(`Ignored columns: ${ignored.join(', ')}.`);
  for (const { heading, text, field } of layout.warnings ?? []) {
    const advice = field ? `; map it with --column "${heading}=${field}"` : '';
    printMessage(`warning: column ${heading} is ignored: ${text.en}${advice}`);
  }

  function list(label: string, { line, remarks }: RowRemarks): void {
    for (const { field, text } of remarks) {
      printMessage(`${label}line ${line}${field ? `, column ${headingOf(layout, field) ?? field}` : ''}: ${text.en}`);
    }
  }

  let warnings = 0;
  let shown = { stage: 'reading', at: Date.now() };
  return {
    rejected: (rows) => rows.forEach((row) => list('', row)),
    warned(row) {
      if (++warnings <= WARNINGS_SHOWN) list('warning: ', row);
      else if (warnings === WARNINGS_SHOWN + 1) printMessage('warning: further warnings are only counted');
    },
    progress({ stage, rows }) {
      if (stage === shown.stage && Date.now() - shown.at < PROGRESS_EVERY_MS) return;
      shown = { stage, at: Date.now() };
      printMessage(`${STAGES[stage]}: ${rows} rows`);
    },
  };
}

export function describePeople({ joined, parted, conflicts }: PeopleCounts): string {
  return joined + parted + conflicts > 0 ? ` ${message('import.people', { joined, parted, conflicts }).en}` : '';
}

export function describe(kind: ImportKind, summary: Summary): string {
  const { rows, added, changed, unchanged, closed, reopened, keptClosed, rejected, warned, loss } = summary;
  const status = kind === 'cards' ? ` (${closed} closed, ${reopened} reopened)` : '';
  const counts = `${added} added, ${changed} changed${status}, ${unchanged} unchanged, ${rejected} rejected`;
  const kept = keptClosed > 0 ? `; ${keptClosed} stay closed, as a clerk closed them` : '';
  const missing = loss ? `; ${loss.missing} missing of ${loss.outOf} cards` : '';
  return `${rows} rows: ${counts}, ${warned} with warnings${kept}${missing}.${describePeople(summary)}`;
}

/** What keeps the file from being imported, or would after a dry run, each with the flag that overrides it. */
export function whyHeldBack(
  { rows, rejected, loss }: Summary,
  { skipInvalid, acceptMissing }: ImportOptions,
): string[] {
  const obstacles = [];
  if (rejected > 0 && !skipInvalid) {
    obstacles.push(`${rejected} of ${rows} rows are bad, so nothing was imported; --skip-invalid takes the rest`);
  }
  if (loss?.suspicious && !acceptMissing) {
    const share = `${loss.missing} of ${loss.outOf} cards would be missing`;
    obstacles.push(`${share}, so nothing was imported; if the export is whole, add --accept-missing`);
  }
  return obstacles;
}
