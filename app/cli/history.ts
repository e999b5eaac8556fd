import { readFile } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { Option, type Command } from 'commander';
import { WHOLE_REGION } from '../access/scope';
import { parseCheckpoint } from '../history/chain/checkpoint';
import { describeFinding } from '../history/chain/findings';
import { OUTCOMES, type HistoryRow, type Outcome } from '../history/entry';
import { asCsv, asJsonLines, EXPORT_FIELDS, exportRecord } from '../history/export';
import { parseDay } from '../identifiers/date';
import { message } from '../messages';
import { withServices } from './context';
import { argument, print, printMessage } from './terminal';

interface ExportFlags {
  format: 'csv' | 'jsonl';
  login?: string;
  loginPrefix?: string;
  from?: string;
  to?: string;
  outcome?: Outcome;
}

function exportHistory({ format, from, to, ...filter }: ExportFlags): Promise<void> {
  return withServices(async ({ clock, history, staffLog }, actor) => {
    await staffLog.note(actor, { action: 'history.export', facts: { ...filter, from, to } });
    const rows = history.all(WHOLE_REGION, { ...filter, ...clock.span({ from, to }) });
    const recordOf = (row: HistoryRow): object => exportRecord(row, clock);
    const lines = format === 'jsonl' ? asJsonLines(rows, recordOf) : asCsv(rows, EXPORT_FIELDS, recordOf);
    await pipeline(lines, process.stdout, { end: false });
  });
}

async function verify(flags: { checkpoint?: string }): Promise<void> {
  const checkpoint =
    flags.checkpoint === undefined ? undefined : parseCheckpoint(await readFile(flags.checkpoint, 'utf8'));
  await withServices(async ({ history }) => {
    const { rows, unsealed, findings, findingCount, checkpointExpired } = await history.verify(checkpoint);
    if (checkpointExpired) printMessage(message('verify.checkpointExpired').en);
    for (const finding of findings) print(`${finding.log}: ${describeFinding(finding).en}`);
    if (findingCount > 0) throw new Error(`the history is not intact; findings: ${findingCount}`);
    print(
      `The history is intact: ${rows.issuance_history} rows, and ${rows.staff_log} in the staff log; ${unsealed} wait for their seal.`,
    );
  });
}

function prune(flags: { discardDamaged?: true }): Promise<void> {
  return withServices(async ({ audit, cutover, history }, actor) => {
    if (history.retention.days === 0)
      throw new Error('HISTORY_RETENTION_DAYS is not set, so the history is kept for ever');
    await history.sealer.seal();
    const { removed, warnings } = await history.retention.run({ discardingDamaged: flags.discardDamaged && actor });
    await audit.summaries.prune();
    await cutover.results.prune();
    printMessage(`Removed ${removed} rows.`);
    warnings.forEach(printMessage);
  });
}

export function addHistoryCommands(program: Command): void {
  const group = program.command('history').description('export and verify the issuance history');

  group
    .command('export')
    .description('stream the history to standard output, oldest first')
    .addOption(new Option('--format <format>').choices(['csv', 'jsonl']).default('csv'))
    .option('--login <login>', 'only this login, in any case')
    .option('--login-prefix <text>', 'only logins that start so, in any case')
    .option('--from <day>', 'the first day, in TIME_ZONE', argument(parseDay))
    .option('--to <day>', 'the last day', argument(parseDay))
    .addOption(new Option('--outcome <outcome>').choices(OUTCOMES))
    .action(exportHistory);

  group
    .command('verify')
    .description('exit 0 if the history and the staff log are intact')
    .option('--checkpoint <file>', 'also check against a saved checkpoint, which shows a cut-off tail')
    .action(verify);

  group
    .command('checkpoint')
    .description('print a checkpoint, to keep outside the database')
    .action(() => withServices(async ({ history }) => print(await history.checkpoint())));

  group
    .command('prune')
    .description('remove rows older than HISTORY_RETENTION_DAYS now; the server does so every hour')
    .option('--discard-damaged', 'also remove expired rows that fail verification; the staff log keeps the findings')
    .action(prune);
}
