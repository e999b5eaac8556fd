import { Option, type Command } from 'commander';
import type { Actor } from '../history/staff-actions';
import type { Services } from '../services';
import { ALGORITHMS, signingKey, stateOf, type Algorithm } from '../tokens/keys/key';
import {
  DEFAULT_ROTATION_DELAY_SECONDS,
  MAX_ROTATION_DELAY_SECONDS,
  MIN_ROTATION_DELAY_SECONDS,
} from '../tokens/keys/store';
import { withServices } from './context';
import { numberArgument, print, printTable, printMessage } from './terminal';

/** Only the server follows a changed JWT_SECRET, since an operator's shell may well lack the setting. */
function withKeys(work: (services: Services, actor: Actor) => Promise<void>): Promise<void> {
  return withServices(async (services, actor) => {
    const { keys } = services.tokens;
    if ((await keys.list()).length === 0) await keys.prepare(services.config.jwtSecret);
    await work(services, actor);
  });
}

export function addKeyCommands(program: Command): void {
  const group = program.command('key').description('manage signing keys');

  group
    .command('list')
    .description('list the keys')
    .action(() =>
      withKeys(async ({ tokens, clock }) => {
        const rows = (await tokens.keys.list()).map((key) => [
          key.kid,
          key.algorithm,
          stateOf(key, Date.now()),
          clock.iso(key.signsFrom),
        ]);
        printTable(['KID', 'ALGORITHM', 'STATE', 'SIGNS FROM'], rows);
      }),
    );

  group
    .command('rotate')
    .description('publish a new key, to sign after a delay, and print its kid')
    .addOption(new Option('--algorithm <name>', "by default the signing key's").choices(ALGORITHMS))
    .option(
      '--delay <seconds>',
      'how long it is published before it signs',
      numberArgument(MIN_ROTATION_DELAY_SECONDS, MAX_ROTATION_DELAY_SECONDS),
      DEFAULT_ROTATION_DELAY_SECONDS,
    )
    .action(({ algorithm, delay }: { algorithm?: Algorithm; delay: number }) =>
      withKeys(async ({ tokens: { keys } }, actor) => {
        const chosen = algorithm ?? signingKey(await keys.list(), Date.now())?.algorithm ?? 'HS256';
        const kid = await keys.rotate(actor, chosen, delay);
        print(kid);
        printMessage(
          `It signs in ${delay} s.${chosen === 'HS256' ? ` Until then, give verifying services "lpu-auth key export ${kid}".` : ''}`,
        );
      }),
    );

  group
    .command('withdraw')
    .description('stop accepting a leaked key at once')
    .argument('<kid>')
    .action((kid: string) =>
      withKeys(async ({ tokens }, actor) => {
        await tokens.keys.withdraw(actor, kid);
        printMessage(`Withdrawn. The signing key is ${signingKey(await tokens.keys.list(), Date.now())?.kid ?? ''}.`);
      }),
    );

  group
    .command('export')
    .description('print an HS256 key: as text, whose UTF-8 bytes are the key, or in Base64 if it is not text')
    .argument('[kid]', 'by default the signing key')
    .option('--base64', 'print it in Base64 even if it is text')
    .action((kid: string | undefined, { base64 }: { base64?: boolean }) =>
      withKeys(async ({ tokens }, actor) => {
        const { text, encoding } = await tokens.keys.exportSecret(actor, kid);
        print(base64 ? Buffer.from(text, encoding).toString('base64') : text);
        if (encoding === 'base64' && !base64) printMessage('The key is not text, so it is printed in Base64.');
      }),
    );
}
