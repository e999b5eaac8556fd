import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { fieldsOf } from '../imports/columns';
import type { OpenFile } from '../imports/import-file';
import { headingOf } from '../imports/layout/mapping';
import {
  DATE_ORDERS,
  type ImportKind,
  type ImportOptions,
  type Listener,
  type Progress,
  type RowRemarks,
  type Summary,
} from '../imports/report';
import { withScratchFolder } from '../imports/scratch-folders';
import { withServices } from './context';
import { print, printMessage } from './terminal';

interface Flags extends Omit<ImportOptions, 'columns' | 'noHeader'> {
  header: boolean;
  column?: Record<string, string>;
  columns?: string;
}

const WARNINGS_SHOWN = 100;
const PROGRESS_EVERY_MS = 2000;
const STAGES: Record<Progress['stage'], string> = {
  reading: 'Reading',
  waiting: 'Waiting for any other import',
  matching: 'Matching people and cards',
  writing: 'Writing',
};

function addMapping(text: string, mappings: Record<string, string> = {}): Record<string, string> {
  const equals = text.lastIndexOf('=');
  if (equals < 1) throw new InvalidArgumentError('write it as HEADING=FIELD or NUMBER=FIELD');
  return { ...mappings, [text.slice(0, equals)]: text.slice(equals + 1) };
}

function optionsOf({ header, column, columns, ...options }: Flags): ImportOptions {
  const inOrder = Object.fromEntries(columns?.split(',').map((field, index) => [index + 1, field.trim()]) ?? []);
  return { ...options, noHeader: !header, columns: column || columns ? { ...inOrder, ...column } : undefined };
}

function narrate({ layout }: OpenFile): Listener {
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

function describe(kind: ImportKind, summary: Summary): string {
  const { rows, added, changed, unchanged, closed, reopened, keptClosed, rejected, warned } = summary;
  const status = kind === 'cards' ? ` (${closed} closed, ${reopened} reopened)` : '';
  const kept = keptClosed > 0 ? `; ${keptClosed} stay closed, as a clerk closed them` : '';
  return `${rows} rows: ${added} added, ${changed} changed${status}, ${unchanged} unchanged, ${rejected} rejected, ${warned} with warnings${kept}.`;
}

/** Readers go through a file more than once, so a pipe is first copied to one. */
async function withSeekable(file: string, work: (path: string) => Promise<void>): Promise<void> {
  const found = file === '-' ? undefined : await stat(file);
  if (found?.isDirectory()) throw new Error(`${file} is a directory`);
  if (found?.isFile()) return work(file);
  return withScratchFolder(async (folder) => {
    const path = join(folder, 'stdin');
    await pipeline(found ? createReadStream(file) : process.stdin, createWriteStream(path));
    await work(path);
  });
}

function run(kind: ImportKind, file: string, flags: Flags): Promise<void> {
  const options = optionsOf(flags);
  return withSeekable(file, (path) =>
    withServices(async ({ imports }, actor) => {
      const summary = await imports.fromFile(actor, kind, path, options, narrate);
      if (summary.applied || options.dryRun)
        print(`${options.dryRun ? 'Dry run, nothing written. ' : ''}${describe(kind, summary)}`);
      if (summary.rejected > 0 && !options.skipInvalid) {
        throw new Error(
          `${summary.rejected} of ${summary.rows} rows are bad, so nothing was imported; --skip-invalid takes the rest`,
        );
      }
    }),
  );
}

export function addImportCommands(program: Command): void {
  const group = program
    .command('import')
    .description('load the registry from CSV, XLSX, DBF or XML, also in gzip or ZIP');
  const command = (kind: ImportKind, description: string): Command =>
    group
      .command(kind)
      .description(description)
      .argument('<file>', 'the file, or - for standard input')
      .option('--dry-run', 'check and count, and change nothing')
      .option('--skip-invalid', 'take the good rows and list the rest')
      .option('--encoding <name>', 'such as utf-8, windows-1251 or cp866')
      .option('--sheet <name>', 'the sheet of a workbook, or the file of an archive')
      .option(
        '--column <heading=field>',
        'map a column by heading or number; an empty field ignores it (repeatable)',
        addMapping,
      )
      .option('--columns <fields>', 'map all columns in order, separated by commas')
      .option('--no-header', 'the first row holds data')
      .addHelpText('after', `\nFields: ${fieldsOf(kind).join(', ')}`)
      .action((file: string, flags: Flags) => run(kind, file, flags));

  command('lpus', 'add and update ЛПУ');
  command('cards', 'add and update cards and people')
    .option('--lpu <id>', 'the GUID or МКОД for rows that name no ЛПУ')
    .addOption(new Option('--date-order <order>', 'the order of day and month').choices(DATE_ORDERS));
}
