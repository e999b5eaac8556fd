import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { text as readAll } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { InvalidArgumentError, Option, type Command } from 'commander';
import { decode } from 'iconv-lite';
import type { Actor } from '../history/staff-actions';
import { message } from '../messages';
import type { Host, LpuIndex } from '../registry/lpus/lpu';
import type { Services } from '../services';
import { problemLines } from '../sources/problem-list';
import { PRESET_NAMES } from '../sources/reading/presets';
import { readSettings, type SourceInput } from '../sources/settings';
import { DEFAULT_SETTINGS, EVERY_MINUTES, MAX_AGE_HOURS, type Source } from '../sources/source';
import { REFERENCE_DATA_POLL_MS } from '../tokens/reference-data';
import { withServices } from './context';
import { printSources, printTrial, printWarnings, syncAndReport, type SyncFlags } from './source-output';
import { printMessage } from './terminal';

interface Flags extends Omit<SourceInput, 'password' | 'lpu'> {
  lpu?: string;
  passwordStdin?: boolean;
}

interface Context extends Pick<Services, 'sources'> {
  actor: Actor;
  lpus: LpuIndex;
  host: Host;
}

function decimal({ min, max }: { min: number; max: number }): (text: string) => number {
  return (text) => {
    const value = /^\d*\.?\d+$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    throw new InvalidArgumentError(`it must be a number from ${min} to ${max}`);
  };
}

function withSettings(command: Command): Command {
  const { every_minutes, max_age_hours } = DEFAULT_SETTINGS;
  return command
    .addOption(new Option('--preset <name>', 'a known system').choices(PRESET_NAMES).conflicts('query'))
    .option('--query <file>', 'a file with one SELECT that returns key and the fields of a card')
    .option('--lpu <id>', "the ЛПУ of cards that name none of the host's; at first, the host's first")
    .option('--password-stdin', 'read the password from standard input, and not from the URL')
    .option('--every <minutes>', `how often to sweep; at first, ${every_minutes}`, decimal(EVERY_MINUTES))
    .option('--max-age <hours>', `how old a copy may serve; at first, ${max_age_hours}`, decimal(MAX_AGE_HOURS))
    .option('--live', 'ask the host at each request, as a new source does')
    .option('--no-live', 'rely on the sweeps alone');
}

/** SQL Server's tools often save a script as UTF-16 or in windows-1251. */
async function readQuery(file: string): Promise<string> {
  const bytes = await readFile(file);
  const isUtf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
  return decode(bytes, isUtf16 ? 'utf-16le' : isUtf8(bytes) ? 'utf-8' : 'windows-1251');
}

async function inputOf(
  { lpu: code, query: file, passwordStdin, ...flags }: Flags,
  lpus: LpuIndex,
): Promise<SourceInput> {
  const lpu = lpus.find(code);
  if (code !== undefined && !lpu) throw new Error(`--lpu: no ЛПУ has the GUID or МКОД "${code}"`);
  const query = file === undefined ? undefined : await readQuery(file);
  const password = passwordStdin ? (await readAll(process.stdin)).replace(/\r?\n$/, '') : undefined;
  return { ...flags, lpu, query, password };
}

async function sourceOf({ sources, host }: Context): Promise<Source> {
  const report = (await sources.list()).find((one) => one.host.id === host.id);
  if (!report) throw new Error(`the host "${host.name}" has no source; see "lpu-auth source list"`);
  return report.source;
}

/** Waits until every running server has heard of the change, so that a script's next request meets it. */
async function done(text: string): Promise<void> {
  await sleep(REFERENCE_DATA_POLL_MS);
  printMessage(text);
}

async function add({ sources, actor, lpus, host }: Context, flags: Flags): Promise<void> {
  const { settings, password = '' } = readSettings(host, await inputOf(flags, lpus));
  printWarnings(await sources.trial(host.id, settings, password));
  await sources.add(actor, host, settings, password);
  await done(`Added a source for ${host.name}. A running server sweeps it now; so does "lpu-auth source sync".`);
}

async function set(context: Context, flags: Flags): Promise<void> {
  const { sources, actor, lpus, host } = context;
  const input = await inputOf(flags, lpus);
  const { settings, password } = readSettings(host, input, await sourceOf(context));
  // The other settings must be open to change while the host is down.
  if ((input.url ?? input.preset ?? input.query ?? password) !== undefined) {
    printWarnings(await sources.trial(host.id, settings, password));
  }
  await sources.change(actor, host, settings, password);
  await done(`Done: ${host.name}.`);
}

async function setPaused(context: Context, paused: boolean): Promise<void> {
  await sourceOf(context);
  await context.sources.change(context.actor, context.host, { paused });
  await done(`${paused ? 'Paused' : 'Resumed'}: ${context.host.name}.`);
}

export function addSourceCommands(program: Command): void {
  const group = program.command('source').description("read the hosts' own databases");

  function about(
    name: string,
    description: string,
    act: (context: Context, flags: Flags & SyncFlags) => Promise<void>,
  ): Command {
    return group
      .command(name)
      .description(description)
      .argument('<host>', 'its name, or the GUID or МКОД of any of its ЛПУ')
      .action((named: string, flags: Flags & SyncFlags) =>
        withServices(async (services, actor) => {
          const lpus = await services.lpus.load();
          const host = lpus.findHost(named);
          if (!host)
            throw new Error(`there is no host "${named}"; give its name, or the GUID or МКОД of one of its ЛПУ`);
          await act({ sources: services.sources, actor, lpus, host }, flags);
        }),
      );
  }

  const URL_HELP = 'sqlserver://, postgres:// or mysql://, then user@server:port/database';
  withSettings(
    about('add', 'check the connection to a host and store it', add).requiredOption('--url <url>', URL_HELP),
  );
  about('check', 'connect, show a few rows, and warn of what needs attention', async (context) =>
    printTrial(await context.sources.trial(context.host.id, await sourceOf(context))),
  );
  about('sync', 'sweep the whole host now', async (context, flags) =>
    syncAndReport(context.sources, context.actor, await sourceOf(context), flags),
  )
    .option('--dry-run', 'count what would change, and change nothing')
    .option('--accept-missing', 'take a change that would be held, however many cards it harms');
  about('problems', 'write the rows and values that the clinic has to correct, as CSV in Russian', async (context) => {
    for await (const lines of problemLines(context.sources, await sourceOf(context), 'ru')) process.stdout.write(lines);
  });
  group
    .command('list')
    .description('list the sources and their states')
    .action(() => withServices(async ({ sources }) => printSources(await sources.list())));
  withSettings(about('set', 'change its settings; the others stay', set).option('--url <url>', URL_HELP));
  about('pause', 'stop reading the host, and answer from the copy', (context) => setPaused(context, true));
  about('resume', 'read the host again', (context) => setPaused(context, false));
  about('remove', 'remove the source; its cards stay', async (context) => {
    const counts = await context.sources.heldCounts(await sourceOf(context));
    await context.sources.remove(context.actor, context.host);
    if (Object.keys(counts).length > 0) printMessage(`Warning: ${message('sources.remove.held').en}`);
    await done(`Removed the source of ${context.host.name}. Its cards stay.`);
  });
}
