import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { times } from '../support/client';
import { PASSWORD, visitor } from '../support/console';
import { loadSample, newDatabase, sql } from '../support/database';
import { startServer, succeed } from '../support/processes';
import { card, DOCTOR, DOCTOR_DESK, PETROVA, SEMYONOV } from '../support/sample';
import { eventually } from '../support/wait';

const DISCONNECT = `select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()`;

describe('several nodes on one database', () => {
  it('start and migrate at once, and sign with one key', async () => {
    const env = await newDatabase('template0');
    const nodes = await times(3, () => startServer(env));
    await loadSample(env);
    const secret = await succeed(['key', 'export'], env);
    for (const node of nodes)
      expect(jwt.verify((await node.token(SEMYONOV)).body.token, secret).iss).to.equal('lpu-auth');
    expect(await sql(env.DATABASE_URL, 'select from signing_keys')).to.have.length(1);
  });

  for (const disconnected of [false, true]) {
    it(`share a session, a closed card, a disabled application and a new key${disconnected ? ', after losing their connections' : ''}`, async () => {
      const env = await newDatabase();
      await succeed(['user', 'add', 'admin', '--role', 'admin', '--password-stdin'], env, { input: PASSWORD });
      const [first, second] = await times(2, () => startServer(env));
      const admin = visitor(first.url);
      const cookie = (await admin.signIn('admin')).get('Set-Cookie')[0].split(';')[0];
      const asDoctor = () => second.token({ ...PETROVA, ...DOCTOR }, { ClientApplication: DOCTOR_DESK });
      expect([(await second.token(SEMYONOV)).status, (await asDoctor()).status]).to.eql([200, 200]);
      if (disconnected) {
        await sql(env.DATABASE_URL, DISCONNECT);
        await eventually(() => admin.get('/admin/account').expect(200));
      }

      await admin.post(`/admin/cards/${card(1)}/close`, { reason: 'moved' });
      expect((await second.token(SEMYONOV)).status).to.equal(403);
      await second.http.get('/admin/users').set('Cookie', cookie).expect(200);

      await admin.post('/admin/applications/5/disable');
      await admin.post('/admin/keys/rotate', { algorithm: 'ES256', delay: '2' });
      await sleep(2000);
      expect((await asDoctor()).status).to.equal(403);
      const headers = await times(
        2,
        async (at) => jwt.decode((await [first, second][at].token(PETROVA)).body.token, { complete: true }).header,
      );
      expect(headers[1]).to.eql(headers[0]).and.include({ alg: 'ES256' });

      await admin.post('/admin/logout');
      await second.http.get('/admin/users').set('Cookie', cookie).expect(302);
    });
  }
});
