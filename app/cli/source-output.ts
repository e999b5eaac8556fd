import type { Actor } from '../history/staff-actions';
import { printable } from '../identifiers/text';
import { translator } from '../messages';
import type { Sources } from '../sources';
import type { HeldCounts } from '../sources/holds/held-changes';
import type { Rejection, Source } from '../sources/source';
import { failureOf, type SourceReport } from '../sources/status';
import type { Trial } from '../sources/trial';
import { print, printMessage, printTable } from './terminal';

export interface SyncFlags {
  dryRun?: boolean;
  acceptMissing?: boolean;
}

const REJECTIONS_SHOWN = 1000;
const PROGRESS_EVERY_MS = 5000;

function printRejection({ key, problems }: Pick<Rejection, 'key' | 'problems'>): void {
  for (const { field, text } of problems) printMessage(`key ${printable(key)}${field ? `, ${field}` : ''}: ${text.en}`);
}

export function printWarnings({ warnings }: Trial): void {
  for (const warning of warnings) printMessage(`Warning: ${warning.en}`);
}

export function printTrial(trial: Trial): void {
  const { fields, samples, latencyMs } = trial;
  printMessage(`Connected; a round trip takes ${latencyMs.toFixed(1)} ms.`);
  printTable(
    ['key', 'lpu', ...fields],
    samples.map(({ key, lpu, row }) =>
      [key, lpu.mcod ?? lpu.guid, ...fields.map((field) => row[field] ?? '')].map((cell) => printable(cell)),
    ),
  );
  samples.forEach(printRejection);
  printWarnings(trial);
}

function age(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

export function printSources(reports: SourceReport[]): void {
  printTable(
    ['HOST', 'STATE', 'AGE', 'CARDS', 'REJECTED', 'HELD', 'LIVE', 'EVERY', 'MAX-AGE', 'READS', 'URL'],
    reports.map(({ host, source, status, state, ageSeconds, rejected }) => [
      host.name,
      state,
      status.swept_at ? age(ageSeconds) : '-',
      String(status.last_sweep?.cards ?? '-'),
      String(rejected),
      String(status.held),
      source.live ? 'yes' : 'no',
      `${source.every_minutes} min`,
      `${source.max_age_hours} h`,
      source.preset ?? 'query',
      source.url,
    ]),
  );
  for (const { host, error } of reports) if (error) printMessage(`${host.name}: ${error.en}`);
}

function heldInWords(counts: HeldCounts): string {
  const t = translator('en');
  return Object.entries(counts)
    .map(([harm, cards]) => t(`sources.held.${harm as keyof HeldCounts}`, { cards }))
    .join('; ');
}

/** Bad rows are listed, and fail the command only if they are the most. A change that is held does too. */
export async function syncAndReport(sources: Sources, actor: Actor, source: Source, flags: SyncFlags): Promise<void> {
  let listed = 0;
  let reportedAt = performance.now();
  const summary = await sources.sync(actor, source, {
    dryRun: flags.dryRun,
    acceptMissing: flags.acceptMissing,
    onWaiting: () => printMessage('Waiting for the sweep that is running…'),
    onProgress({ cards }) {
      if (performance.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = performance.now();
      printMessage(`${cards} cards read…`);
    },
    onRejected(rejection) {
      if (++listed <= REJECTIONS_SHOWN) printRejection(rejection);
    },
  });
  if (listed > REJECTIONS_SHOWN)
    printMessage(`…and ${listed - REJECTIONS_SHOWN} more; "lpu-auth source problems" gives the whole list.`);

  const counts = (['added', 'changed', 'closed', 'reopened', 'missing', 'rejected'] as const).map(
    (name) => `${summary[name]} ${name}`,
  );
  print(`${flags.dryRun ? 'Dry run, nothing written. ' : ''}${summary.cards} cards read: ${counts.join(', ')}.`);
  if (summary.flawed > 0) printMessage(`Cards that were taken without a bad value: ${summary.flawed}.`);
  const failure = failureOf(summary);
  if (failure) throw new Error(failure.en);
  if (summary.held > 0) {
    const details = flags.dryRun ? '' : ` (${heldInWords(await sources.heldCounts(source))})`;
    throw new Error(
      `the change would harm ${summary.held} cards, too many to take unasked, so it is held${details}; ` +
        'check that the source reads the right database, and if the change is meant, repeat with --accept-missing',
    );
  }
}
