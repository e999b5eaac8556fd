import { text as readAll } from 'node:stream/consumers';
import { Option, type Command } from 'commander';
import type { Actor } from '../history/staff-actions';
import { parseFlag } from '../identifiers/flag';
import { generateSecret } from '../crypto/secrets';
import type { Services } from '../services';
import { limitOf, ROLES, type Role, type User } from '../staff/user';
import { withServices } from './context';
import { hostOption, limitColumn, limitFrom, type HostFlags } from './host-option';
import { argument, print, printTable, printMessage } from './terminal';

interface Flags extends HostFlags {
  role?: Role;
  passwordStdin?: boolean;
  requireTotp?: boolean;
}

const roleOption = (): Option => new Option('--role <role>', 'what the user may do').choices(ROLES);
const stdinOption = (): Option =>
  new Option('--password-stdin', 'read the password from standard input; otherwise one is made and printed');

/** A password is never an argument, where other users of the machine could read it. */
async function withPassword({ passwordStdin }: Flags, set: (password: string) => Promise<unknown>): Promise<void> {
  const password = passwordStdin ? (await readAll(process.stdin)).replace(/\r?\n$/, '') : generateSecret(10);
  await set(password);
  if (!passwordStdin) print(password);
}

export function addUserCommands(program: Command): void {
  const group = program.command('user').description('manage console users');

  function about(
    name: string,
    description: string,
    act: (services: Services, actor: Actor, user: User, flags: Flags) => Promise<void>,
  ): Command {
    return group
      .command(name)
      .description(description)
      .argument('<login>')
      .action((login: string, flags: Flags) =>
        withServices(async (services, actor) => {
          const user = await services.users.find(login);
          if (!user) throw new Error(`there is no user "${login}"; see "lpu-auth user list"`);
          await act(services, actor, user, flags);
          printMessage(`Done: ${user.login}.`);
        }),
      );
  }

  group
    .command('add')
    .description('add a console user')
    .argument('<login>')
    .addOption(roleOption().makeOptionMandatory())
    .addOption(hostOption())
    .addOption(stdinOption())
    .option('--require-totp', 'make the user set up one-time codes')
    .action((login: string, flags: Flags & { role: Role }) =>
      withServices(async ({ lpus, users }, actor) => {
        const host_ids = await limitFrom(lpus, flags);
        await withPassword(flags, (password) =>
          users.add(actor, { login, password, role: flags.role, totp_required: flags.requireTotp, host_ids }),
        );
        printMessage(`Added ${login} as ${flags.role}.`);
      }),
    );

  group
    .command('list')
    .description('list the users')
    .action(() =>
      withServices(async ({ lpus, users }) => {
        const index = await lpus.load();
        const codes = (user: User): string => (user.totp_enabled ? 'on' : user.totp_required ? 'required' : 'off');
        const rows = (await users.list()).map((user) => [
          user.login,
          user.role,
          user.enabled ? 'enabled' : 'disabled',
          codes(user),
          limitColumn(index, limitOf(user)),
        ]);
        printTable(['LOGIN', 'ROLE', 'STATE', 'CODES', 'HOSTS'], rows);
      }),
    );

  about(
    'password',
    'reset the password, end the sessions and lift a sign-in lock',
    async ({ users, signIn }, actor, user, flags) => {
      await withPassword(flags, (password) => users.setPassword(actor, user.id, password));
      await signIn.forgetFailures(user.login);
    },
  ).addOption(stdinOption());
  about(
    'set',
    'change the role or the hosts, or require one-time codes',
    async ({ lpus, users }, actor, { id }, flags) =>
      users.change(actor, id, {
        role: flags.role,
        totp_required: flags.requireTotp,
        host_ids: await limitFrom(lpus, flags),
      }),
  )
    .addOption(roleOption())
    .addOption(hostOption())
    .option('--require-totp [flag]', 'make the user set up one-time codes', argument(parseFlag));
  about('enable', 'let the user sign in', ({ users }, actor, { id }) => users.change(actor, id, { enabled: true }));
  about('disable', 'end the sessions and refuse sign-in', ({ users }, actor, { id }) =>
    users.change(actor, id, { enabled: false }),
  );
  about('reset-totp', 'forget the one-time codes of a lost phone', ({ users }, actor, { id }) =>
    users.setTotp(actor, id, null),
  );
  about('remove', 'remove the user; the staff log stays', ({ users }, actor, { id }) => users.remove(actor, id));
}
