import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { fieldsOf } from '../imports/columns';
import { DATE_ORDERS, type ImportKind, type ImportOptions } from '../imports/report';
import { withScratchFolder } from '../imports/scratch-folders';
import { expectShortLivedObjects } from '../imports/short-lived-objects';
import { message } from '../messages';
import { withServices } from './context';
import { describe, narrate, whyHeldBack } from './import-report';
import { addRevertCommands } from './import-revert';
import { print, printMessage } from './terminal';

interface Flags extends Omit<ImportOptions, 'columns' | 'noHeader'> {
  header: boolean;
  column?: Record<string, string>;
  columns?: string;
}

function addMapping(text: string, mappings: Record<string, string> = {}): Record<string, string> {
  const equals = text.lastIndexOf('=');
  if (equals < 1) throw new InvalidArgumentError('write it as HEADING=FIELD or NUMBER=FIELD');
  return { ...mappings, [text.slice(0, equals)]: text.slice(equals + 1) };
}

function optionsOf({ header, column, columns, ...options }: Flags): ImportOptions {
  const inOrder = Object.fromEntries(columns?.split(',').map((field, index) => [index + 1, field.trim()]) ?? []);
  return { ...options, noHeader: !header, columns: column || columns ? { ...inOrder, ...column } : undefined };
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
  if (options.acceptMissing && !options.full) throw new Error('--accept-missing goes with --full');
  expectShortLivedObjects();
  return withSeekable(file, (path) =>
    withServices(async ({ imports }, actor) => {
      const summary = await imports.fromFile(actor, kind, path, options, narrate);
      if (summary.applied || options.dryRun)
        print(`${options.dryRun ? 'Dry run, nothing written. ' : ''}${describe(kind, summary)}`);
      if (summary.madeUp > 0 && (summary.applied || options.dryRun)) {
        printMessage(`warning: ${message('import.madeUp', { count: summary.madeUp }).en}`);
      }
      const obstacles = whyHeldBack(summary, options);
      if (obstacles.length > 0) throw new Error(obstacles.join('\n'));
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
    .option('--full', 'the file has every card of its ЛПУ, so the others are missing')
    .option('--accept-missing', 'go on even if more than 2% of the cards, and more than 20, are missing')
    .addOption(new Option('--date-order <order>', 'the order of day and month').choices(DATE_ORDERS));
  addRevertCommands(group);
}
