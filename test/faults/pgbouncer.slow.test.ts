import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'chai';
import { freePort } from '../../app/embedded-postgres/cluster';
import { statusesOf, times } from '../support/client';
import { signedIn } from '../support/console';
import { newDatabase, sql } from '../support/database';
import { fixture, scratchFolder } from '../support/files';
import { launch, succeed } from '../support/processes';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';

const PGBOUNCER = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find(existsSync);

async function behindPgBouncer(env, mode, setting = '') {
  const url = new URL(env.DATABASE_URL);
  const [folder, port] = [scratchFolder(), await freePort()];
  const files = {
    users: `"${url.username}" "${url.password}"`,
    'pgbouncer.ini': [
      '[databases]',
      `* = host=127.0.0.1 port=${url.port}`,
      '[pgbouncer]',
      `pool_mode = ${mode}`,
      'default_pool_size = 40',
      setting,
      'listen_addr = 127.0.0.1',
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = scram-sha-256',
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

  for (const order of ['server_round_robin = 0', 'server_round_robin = 1']) {
    it(`transaction pooling is refused at the start, by name, with ${order}`, async () => {
      const env = await behindPgBouncer(await newDatabase(), 'transaction', order);
      await times(3, () => sql(env.DATABASE_URL, 'select pg_sleep(0.2)'));
      expect((await failureOf(startService(env))).message)
        .to.contain('transaction pooling')
        .and.contain('pool_mode = session');
    });
  }
});
