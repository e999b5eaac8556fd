import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import { WHOLE_REGION } from '../access/scope';
import { asDemo } from '../demo/claim';
import { DEMO_LPUS, demoCards, NEWCOMER, SHOWCASE, VENDOR_EXAMPLE } from '../demo/registry';
import { demoRequests, type DemoRequest } from '../demo/requests';
import type { Actor } from '../history/staff-actions';
import type { Guid } from '../identifiers/guid';
import { withScratchFolder } from '../imports/scratch-folders';
import type { ImportKind } from '../imports/report';
import { requestIdAt } from '../http/request-id';
import { generateSecret } from '../crypto/secrets';
import type { Services } from '../services';
import { ROLES, type Role } from '../staff/user';
import { historyEntry } from '../tokens/history-entry';
import { concealAll } from '../tokens/identifiers';
import { readRequest } from '../tokens/request';

type Logins = [login: Role, password: string][];

const DEMO: Actor = { source: 'service', name: 'demo' };
const REQUESTS_AT_ONCE = 250;

function importRows({ imports }: Services, kind: ImportKind, rows: object[]): Promise<unknown> {
  return withScratchFolder(async (folder) => {
    const path = join(folder, `demo-${kind}.csv`);
    await writeFile(
      path,
      stringify(rows, { header: true, columns: [...new Set(rows.flatMap((row) => Object.keys(row)))] }),
    );
    const ignore = (): void => undefined;
    return imports.fromFile(DEMO, kind, path, {}, () => ({ progress: ignore, rejected: ignore, warned: ignore }));
  });
}

/** Each invented request goes through the real decision, so the history agrees with the registry. */
async function inventHistory({ applications, clock, history, keyring, tokens }: Services): Promise<void> {
  const guids = new Map((await applications.list()).map(({ name, guid }) => [name, guid]));
  async function record({ at, application, lpuId, address, query }: DemoRequest): Promise<unknown> {
    const envelope = {
      id: requestIdAt(at.getTime()),
      lpuId,
      address,
      application: guids.get(application),
      secret: undefined,
    };
    const request = readRequest(
      envelope,
      Object.entries(query).map(([name, value]) => [name, value ?? '']),
      clock.zone,
    );
    const { admission, decision } = await tokens.explain(WHOLE_REGION, request);
    return history.recorder.record(
      historyEntry({ request, admission, decision, at }, concealAll(keyring, request.offered)),
    );
  }
  const requests = demoRequests(new Date(), clock);
  while (requests.length > 0) await Promise.all(requests.splice(0, REQUESTS_AT_ONCE).map(record));
}

/** Passwords are stored only hashed, so each start has to make new ones in order to print them. */
async function renewLogin({ users, signIn }: Services, role: Role): Promise<Logins[number]> {
  const password = generateSecret(8);
  const user = await users.find(role);
  await (user ? users.setPassword(DEMO, user.id, password) : users.add(DEMO, { login: role, role, password }));
  await signIn.forgetFailures(role);
  return [role, password];
}

/** Loads the demo once; whatever is done to it afterwards survives a restart. */
export function loadDemo(services: Services): Promise<Logins> {
  const { applications, db, history } = services;
  return asDemo(db.bulk, async () => {
    if ((await history.find(WHOLE_REGION, {}, { order: 'desc', limit: 1 })).length === 0) {
      await importRows(services, 'lpus', DEMO_LPUS);
      await importRows(services, 'cards', demoCards());
      await services.cards.close(WHOLE_REGION, DEMO, NEWCOMER.mkab as Guid, 'Переезд в другой регион');
      await importRows(services, 'cards', [NEWCOMER]);
      if (!(await applications.find(VENDOR_EXAMPLE.application))) {
        await applications.add(DEMO, {
          name: 'DoctorDesk',
          guid: VENDOR_EXAMPLE.application as Guid,
          doctor: 'required',
        });
      }
      await inventHistory(services);
    }
    return Promise.all(ROLES.map((role) => renewLogin(services, role)));
  });
}

export function demoGreeting(url: string, logins: Logins): string {
  const curl = ({ s_pol, n_pol, enp, birthday }: Record<string, string | undefined>): string => {
    const query = new URLSearchParams({
      ...(s_pol ? { s_pol } : {}),
      n_pol: n_pol ?? enp ?? '',
      birthday: birthday ?? '',
    });
    return `  curl '${url}/auth/500101/token?${query.toString()}'`;
  };
  return [
    '\nEveryone in the demo is invented. Get a token:',
    curl(SHOWCASE.ordinary),
    'With an old policy, whose card is in another subdivision of the host:',
    curl(SHOWCASE.oldPolicy),
    'Be refused for a closed card, and for twins on one policy:',
    curl(SHOWCASE.closed),
    curl(SHOWCASE.twin),
    `\nThe console is at ${url}/admin (the passwords are new at each start):`,
    ...logins.map(([login, password]) => `  login: ${login.padEnd(9)}  password: ${password}`),
  ].join('\n');
}
