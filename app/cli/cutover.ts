import { pipeline } from 'node:stream/promises';
import { Argument, Option, type Command } from 'commander';
import { RESULTS, type Result } from '../cutover/compare';
import { allComparisons, COMPARISON_FIELDS, comparisonRecord } from '../cutover/export';
import { readTarget, risksOf } from '../cutover/hosts';
import type { ComparisonRow } from '../cutover/results';
import { SKIPPED } from '../cutover/write-results';
import { asCsv, asJsonLines } from '../history/export';
import { parseDay } from '../identifiers/date';
import { message } from '../messages';
import { hostReference } from '../registry/lpus/limits';
import { firstOfLastDays } from '../time/clock';
import { layoutText } from '../tokens/layout/check';
import { PARTS } from '../tokens/layout/layout';
import { ALL, SIDES, type Side } from '../tokens/switches';
import { withServices } from './context';
import { argument, numberArgument, print, printMessage, printTable } from './terminal';

const USUAL_DAYS = 30;

function set(text: string, side: Side): Promise<void> {
  return withServices(async (services, actor) => {
    const { cutover } = services;
    const lpus = await services.lpus.load();
    const target = readTarget(lpus, text);
    const standings = await cutover.standings(firstOfLastDays(services.clock, USUAL_DAYS));
    const risks = side === 'ours' ? risksOf(target, standings, (await cutover.formats()).key === 'wrong') : [];
    await cutover.switchTo(actor, lpus, target, side);
    for (const [, risk] of risks) printMessage(`warning: ${risk.en}`);
    printMessage(`${side === 'ours' ? 'We answer' : 'The vendor answers'} for ${text} within two seconds.`);
    if (side === 'vendor' && !services.config.vendorUrl) printMessage('That holds only on nodes that have VENDOR_URL.');
  });
}

function list({ days }: { days: number }): Promise<void> {
  return withServices(async (services) => {
    const lpus = await services.lpus.load();
    const columns = ['compared', ...RESULTS, SKIPPED] as const;
    const rows = (await services.cutover.standings(firstOfLastDays(services.clock, days))).map(
      ({ target, side, tally }) => {
        const host = lpus.hostById(Number(target));
        const name = host ? hostReference(lpus, host) : target === ALL ? '(unknown ЛПУ)' : target;
        return [name, side, ...columns.map((column) => String(tally[column]))];
      },
    );
    printTable(['TARGET', 'ANSWERS', ...columns.map((column) => column.toUpperCase())], rows);
    if (!services.config.vendorUrl) printMessage('A node without VENDOR_URL answers every request itself.');
  });
}

function exportComparisons({
  format,
  ...filter
}: {
  format: string;
  result?: Result;
  from?: string;
  to?: string;
}): Promise<void> {
  return withServices(async ({ clock, cutover, lpus, staffLog }, actor) => {
    await staffLog.note(actor, { action: 'cutover.export', facts: filter });
    const [rows, index] = [allComparisons(cutover.results, filter), await lpus.load()];
    const recordOf = (row: ComparisonRow): object => comparisonRecord(row, clock, index);
    const lines = format === 'jsonl' ? asJsonLines(rows, recordOf) : asCsv(rows, COMPARISON_FIELDS, recordOf);
    await pipeline(lines, process.stdout, { end: false });
  });
}

function proposeLayout(): Promise<void> {
  return withServices(async ({ cutover }) => {
    const { layout, parts, key, issuer, lifetimes } = await cutover.formats();
    if (PARTS.every((part) => parts[part].samples === 0)) throw new Error(message('cutover.noSamples').en);
    print(layoutText(layout));
    if (key === 'wrong') printMessage(message('cutover.key.wrong').en);
    if (issuer) printMessage(message('cutover.issuer', { issuer }).en);
    for (const lifetime of lifetimes) printMessage(message('cutover.lifetime', lifetime).en);
    for (const part of PARTS) {
      const { samples, findings, isProposed } = parts[part];
      const note = (text: string): void => printMessage(`${part}: ${text}`);
      note(
        (isProposed
          ? message('cutover.part.proposed', { samples })
          : message(samples > 0 ? 'cutover.part.unknown' : 'cutover.part.unseen')
        ).en,
      );
      for (const { path, template, share, isSteady } of isProposed ? findings : []) {
        if (template === undefined)
          note(
            `${path.join('.')} is not explained, and is left out. ${isSteady ? message('cutover.steady').en : ''}`.trim(),
          );
        else if (share < 1) note(`${path.join('.')} fits only ${Math.floor(100 * share)}% of them`);
      }
    }
  });
}

export function addCutoverCommands(program: Command): void {
  const group = program.command('cutover').description("run in front of the vendor's service, and switch hosts to us");
  group
    .command('set')
    .description('choose who answers')
    .argument('<target>', 'a host, by its name or any of its ЛПУ; cod; or all, which also covers unknown ЛПУ')
    .addArgument(new Argument('<side>').choices(SIDES))
    .action(set);
  group
    .command('list')
    .description('who answers for each host, and how its comparisons have come out')
    .option('--days <days>', 'the period, which ends today', numberArgument(1, 36_500), USUAL_DAYS)
    .action(list);
  group
    .command('export')
    .description('stream one line for each compared request, oldest first')
    .addOption(new Option('--format <format>').choices(['csv', 'jsonl']).default('csv'))
    .addOption(new Option('--result <result>').choices(RESULTS))
    .option('--from <day>', 'the first day, in TIME_ZONE', argument(parseDay))
    .option('--to <day>', 'the last day', argument(parseDay))
    .action(exportComparisons);
  group
    .command('layout')
    .description('print the layout that would make our answers look like the vendor\'s, for "layout set"')
    .action(proposeLayout);
}
