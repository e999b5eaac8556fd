import { InvalidArgumentError, Option, type Command } from 'commander';
import {
  DOCTOR_SETTINGS,
  MAX_FAILURE_LIMIT,
  MAX_LIFETIME_SECONDS,
  METHODS,
  parseApplicationName,
  parseNetworks,
} from '../applications/application';
import type { Application, ApplicationSettings, Method } from '../applications/application';
import type { Applications } from '../applications/store';
import type { Actor } from '../history/staff-actions';
import { parseFlag } from '../identifiers/flag';
import { parseGuid } from '../identifiers/guid';
import type { Lpus } from '../registry/lpus/store';
import { withServices } from './context';
import { hostOption, limitColumn, limitFrom, type HostFlags } from './host-option';
import { argument, numberArgument, print, printTable, printMessage } from './terminal';

type Limit = number | 'default';
interface Flags
  extends HostFlags, Partial<Omit<ApplicationSettings, 'lifetimeSeconds' | 'identifierLimit' | 'addressLimit'>> {
  lifetime?: Limit;
  identifierLimit?: Limit;
  addressLimit?: Limit;
}

function methodList(text: string): Method[] {
  const names = text.split(',').map((name) => name.trim());
  if (!names.every((name) => METHODS.includes(name as Method)))
    throw new InvalidArgumentError(`choose among ${METHODS.join(', ')}`);
  return METHODS.filter((method) => names.includes(method));
}

function orDefault(min: number, max: number): (text: string) => Limit {
  return (text) => (text === 'default' ? text : numberArgument(min, max)(text));
}

function withSettings(command: Command): Command {
  const flag = argument(parseFlag);
  return command
    .option('--guid <guid>', 'the GUID; a new application gets a random one', argument(parseGuid))
    .addOption(new Option('--doctor <setting>', "whether it gets doctors' tokens").choices(DOCTOR_SETTINGS))
    .option('--lifetime <seconds>', 'the lifetime of its tokens, or "default"', orDefault(1, MAX_LIFETIME_SECONDS))
    .option('--methods <list>', `the ways it may identify a patient: ${METHODS.join(',')}`, methodList)
    .option('--networks <list>', 'the addresses and networks it may call from; empty for any', argument(parseNetworks))
    .addOption(hostOption())
    .option('--privilege [flag]', 'the privilege claim', flag)
    .option('--requires-secret [flag]', 'the token routes need its ClientSecret', flag)
    .option('--updates-registry [flag]', 'it may push cards', flag)
    .option(
      '--identifier-limit <failures>',
      'its own THROTTLE_PER_IDENTIFIER, or "default"',
      orDefault(0, MAX_FAILURE_LIMIT),
    )
    .option(
      '--address-limit <failures>',
      'its own THROTTLE_PER_ADDRESS, or "default"',
      orDefault(0, MAX_FAILURE_LIMIT),
    );
}

async function settingsOf(lpus: Lpus, flags: Flags): Promise<Partial<ApplicationSettings>> {
  const { host, lifetime, identifierLimit, addressLimit, ...settings } = flags;
  const stored = (limit: Limit | undefined): number | null | undefined => (limit === 'default' ? null : limit);
  return {
    ...settings,
    hostIds: await limitFrom(lpus, { host }),
    lifetimeSeconds: stored(lifetime),
    identifierLimit: stored(identifierLimit),
    addressLimit: stored(addressLimit),
  };
}

export function addAppCommands(program: Command): void {
  const group = program.command('app').description('manage client applications');

  function about(
    name: string,
    description: string,
    act: (
      store: Applications,
      actor: Actor,
      found: Application,
      settings: Partial<ApplicationSettings>,
    ) => Promise<void>,
  ): Command {
    return group
      .command(name)
      .description(description)
      .argument('<application>', 'its GUID or name')
      .action((guidOrName: string, flags: Flags) =>
        withServices(async ({ applications, lpus }, actor) => {
          const found = await applications.find(guidOrName);
          if (!found) throw new Error(`there is no application "${guidOrName}"; see "lpu-auth app list"`);
          await act(applications, actor, found, await settingsOf(lpus, flags));
          printMessage(`Done: ${found.name}.`);
        }),
      );
  }

  withSettings(group.command('add').description('register an application and print its GUID'))
    .argument('<name>', 'the authSource of its tokens', argument(parseApplicationName))
    .action((name: string, flags: Flags) =>
      withServices(async ({ applications, lpus }, actor) =>
        print((await applications.add(actor, { ...(await settingsOf(lpus, flags)), name })).guid),
      ),
    );

  group
    .command('list')
    .description('list the applications')
    .action(() =>
      withServices(async ({ applications, lpus }) => {
        const index = await lpus.load();
        const rows = (await applications.list()).map((one) => [
          one.guid,
          one.name,
          one.enabled ? 'enabled' : 'disabled',
          one.doctor,
          one.methods.join(','),
          limitColumn(index, one.hostIds),
        ]);
        printTable(['GUID', 'NAME', 'STATE', 'DOCTOR', 'METHODS', 'HOSTS'], rows);
      }),
    );

  withSettings(
    about('set', 'change its settings', (store, actor, { id }, settings) => store.change(actor, id, settings)),
  ).option('--name <name>', 'a new name', argument(parseApplicationName));
  about('enable', 'let it get tokens', (store, actor, { id }) => store.change(actor, id, { enabled: true }));
  about('disable', 'refuse it, and make its tokens inactive', (store, actor, { id }) =>
    store.change(actor, id, { enabled: false }),
  );
  about('remove', 'remove it; its history stays', (store, actor, { id }) => store.remove(actor, id));
  about('revoke', 'revoke all its tokens so far', (store, actor, { id }) => store.revokeTokens(actor, id));
  about('secret', 'make a secret and print it; the one before it goes on working', async (store, actor, { id }) =>
    print(await store.addSecret(actor, id)),
  );
  about(
    'retire-secret',
    'remove the older of its two secrets',
    async (store, actor, { id, secrets: [older, newer] }) => {
      if (!older || !newer) throw new Error('the application does not have two secrets');
      await store.removeSecret(actor, id, older.id);
    },
  );
}
