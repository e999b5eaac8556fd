import type { Command } from 'commander';
import type { Job } from '../imports/jobs/job';
import { withServices } from './context';
import { describePeople } from './import-report';
import { printAll } from './output';
import { numberArgument, print, printMessage, printTable } from './terminal';

const LARGEST_ID = 2 ** 31 - 1;

function list({ limit }: { limit: number }): Promise<void> {
  return withServices(async ({ imports, clock }) => {
    const rowOf = ({ id, created_at, kind, status, summary, actor, file_name }: Job): string[] => {
      const counts = summary?.applied ? [summary.added, summary.changed, summary.loss?.missing ?? 0] : ['-', '-', '-'];
      return [id, clock.iso(created_at), kind, status, ...counts, actor, file_name].map(String);
    };
    const headings = ['ID', 'TIME', 'KIND', 'STATUS', 'ADDED', 'CHANGED', 'MISSING', 'BY', 'FILE'];
    printTable(headings, (await imports.list(0, limit)).map(rowOf));
  });
}

function revert(which: number | 'last', { dryRun }: { dryRun?: boolean }): Promise<void> {
  return withServices(async ({ imports }, actor) => {
    const { job, reversal, left } = await imports.revert(actor, which, { dryRun });
    const outcome = `${reversal.restored} restored, ${reversal.removed} taken away, ${reversal.left} left`;
    const verb = dryRun ? 'Dry run, nothing written. Would revert' : 'Reverted';
    print(`${verb} import ${job.id} (${job.file_name}): ${outcome}.${describePeople(reversal)}`);
    if (left.length === 0) return;
    const reason = job.kind === 'cards' ? 'cards have changed' : 'ЛПУ have changed or come into use';
    printMessage(`These ${reason} since the import, and are left as they are:`);
    await printAll(`${left.join('\n')}\n`);
  });
}

export function addRevertCommands(group: Command): void {
  group
    .command('list')
    .description('list past imports, the latest first')
    .option('--limit <number>', 'how many', numberArgument(1, 100_000), 50)
    .action(list);
  group
    .command('revert')
    .description('undo an import of the last 30 days, but for what has changed again since')
    .argument('<id>', 'its ID, or "last" for the latest that is not yet reverted', (text) =>
      text === 'last' ? text : numberArgument(1, LARGEST_ID)(text),
    )
    .option('--dry-run', 'count, and change nothing')
    .action(revert);
}
