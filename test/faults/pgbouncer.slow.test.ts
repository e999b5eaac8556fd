import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { freePort } from '../../app/embedded-postgres/cluster';
import { statusesOf } from '../support/client';
import { signedIn } from '../support/console';
import { newDatabase } from '../support/database';
import { fixture, scratchFolder } from '../support/files';
import { launch, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { expectAllRecorded } from './load';

const PGBOUNCER = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find(existsSync);

async function behindPgBouncer(env, mode) {
  const url = new URL(env.DATABASE_URL);
  const [folder, port] = [scratchFolder(), await freePort()];
  const files = {
    users: `"${url.username}" "${url.password}"`,
    'pgbouncer.ini': [
      ...[
        '[databases]',
        `* = host=127.0.0.1 port=${url.port}`,
        '[pgbouncer]',
        `pool_mode = ${mode}`,
        'default_pool_size = 40',
      ],
      ...['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir =', 'auth_type = scram-sha-256'],
      `auth_file = ${join(folder, 'users')}`,
    ].join('\n'),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), `${text}\n`, { mode: 0o644 });
  const unprivileged = process.getuid() === 0 ? ['-u', 'nobody'] : [];
  const pooler = launch(PGBOUNCER, [...unprivileged, join(folder, 'pgbouncer.ini')]);
  await pooler.printed(/process up/, 'stderr');
  url.port = port;
  return { ...env, DATABASE_URL: url.href };
}

describe('behind PgBouncer', () => {
  before(function () {
    if (PGBOUNCER) return;
    console.log('    Skipped the PgBouncer tests: it is not installed.');
    this.skip();
  });

  it('with session pooling, migrations, imports, tokens and the console all work', async () => {
    const env = await behindPgBouncer(await newDatabase('template0'), 'session');
    for (const kind of ['lpus', 'cards']) await succeed(['import', kind, fixture(`${kind}.csv`)], env);
    const service = await startService(env);
    expect(await statusesOf(300, () => service.token(SEMYONOV))).to.eql({ 200: 300 });
    expect(await (await signedIn(service)).read('/admin')).to.contain('300 Issued');
    expect(await succeed(['history', 'verify'], env)).to.contain('intact: 300 rows');
  });

  it('with transaction pooling, which is not supported, a request may fail but no token goes unrecorded', async () => {
    const direct = await newDatabase();
    const service = await startService(await behindPgBouncer(direct, 'transaction'));
    const jtis = [];
    const statuses = await statusesOf(300, async (index) => {
      await sleep(index * 5);
      const response = await service.token(SEMYONOV);
      if (response.claims) jtis.push(response.claims.jti);
      return response;
    });
    expect(['200', '500']).to.include.members(Object.keys(statuses));
    await expectAllRecorded({ jtis }, direct);
  });
});
