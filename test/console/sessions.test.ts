import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { PASSWORD, signedIn, visitor } from '../support/console';
import { TESTER } from '../support/database';
import { holding, whenBlocked } from '../support/locks';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { storeUser } from '../support/staff';

const cookieOf = (response) =>
  response
    .get('Set-Cookie')
    ?.find((cookie) => cookie.startsWith('lpu-auth.sid'))
    ?.split(';')[0];

describe('a console session', () => {
  let service;
  let added = 0;
  perSuite(async () => {
    service = await startService();
  });

  /** Signs a new user in, and keeps a copy of their cookie, as a thief would. */
  async function session(role = 'registrar') {
    const staff = await signedIn(service, role, `user${++added}`);
    return { ...staff, cookie: cookieOf(await staff.get('/admin/account')) };
  }
  const works = async (cookie) => (await service.http.get('/admin/account').set('Cookie', cookie)).status === 200;
  const age = (user, change, values = []) =>
    service.sql(`update staff_sessions set ${change} where sess->'proof'->>'userId' = '${user.id}'`, values);

  const ENDINGS = {
    'it has been idle': ({ user }) => age(user, `expire = expire - interval '31 minutes'`),
    'it is twelve hours old': ({ user }) =>
      age(user, `sess = jsonb_set(sess::jsonb, '{proof,at}', to_jsonb($1::bigint))`, [Date.now() - 12.1 * 3_600_000]),
    'its user signs out': (staff) => staff.post('/admin/logout'),
    'its user is removed': ({ user }) => service.users.remove(TESTER, user.id),
    'its password is reset': ({ user }) => service.users.setPassword(TESTER, user.id, PASSWORD),
    'its one-time codes are reset': ({ user }) => service.users.setTotp(TESTER, user.id, null),
    async 'its user is disabled, even if enabled again'({ user }) {
      for (const enabled of [false, true]) await service.users.change(TESTER, user.id, { enabled });
    },
  };
  for (const [name, end] of Object.entries(ENDINGS)) {
    it(`ends when ${name}`, async () => {
      const staff = await session();
      expect(await works(staff.cookie)).to.equal(true);
      await end(staff);
      expect(await works(staff.cookie)).to.equal(false);
    });
  }

  it('takes on a new role at once', async () => {
    const staff = await session();
    await service.users.change(TESTER, staff.user.id, { role: 'auditor' });
    await staff.get('/admin/cards').expect(403);
  });

  /** Holds a request up at a locked row while `meanwhile` runs, and resolves to its answer. */
  async function inFlight(row, request, meanwhile) {
    const release = await holding(service.env, `select from ${row} for update`);
    const answer = request();
    await whenBlocked(service.env);
    await meanwhile();
    await release();
    return answer;
  }

  it('is not brought back by a request that was in flight when it was signed out', async () => {
    const staff = await session('admin');
    const disable = () => staff.post('/admin/applications/4/disable');
    const answer = await inFlight('applications where id = 4', disable, () => staff.post('/admin/logout'));
    expect(answer.get('Location')).to.equal('/admin/applications/4');
    expect(await works(staff.cookie)).to.equal(false);
  });

  it('is not replaced by a new one if it is signed out during a change of password', async () => {
    const staff = await session();
    const form = { current: PASSWORD, password: 'a new password', repeat: 'a new password' };
    const change = () => staff.post('/admin/account/password', form);
    const answer = await inFlight(`staff_users where id = ${staff.user.id}`, change, () => staff.post('/admin/logout'));
    expect(answer.get('Location')).to.equal('/admin/login');
    expect(await works(cookieOf(answer) ?? staff.cookie)).to.equal(false);
  });

  it('stores nothing readable of a search made while signed out, and still returns to it', async () => {
    await storeUser(service, 'registrar', 'searcher');
    const staff = visitor(service.url);
    await staff.get(`/admin/cards?q=${SEMYONOV.n_pol}`).expect(302);
    expect(JSON.stringify(await service.sql('select sess from staff_sessions'))).not.to.contain(SEMYONOV.n_pol);
    expect((await staff.signIn('searcher')).get('Location')).to.equal(`/admin/cards?q=${SEMYONOV.n_pol}`);
  });

  it("is not enough for an administrator to reset their own password or codes, only other people's", async () => {
    const [admin, clerk] = [await session('admin'), await session()];
    for (const action of ['password', 'reset-codes']) {
      const page = await admin.postForm(`/admin/users/${admin.user.id}/${action}`, { password: 'a new password' });
      expect(page.status).to.equal(400);
      expect(page.problems[0]).to.contain('asks for the current password');
    }
    expect((await visitor(service.url).signIn(admin.user.login)).status).to.equal(302);
    await admin.post(`/admin/users/${clerk.user.id}/password`, { password: 'a new password' });
    expect((await clerk.signIn(clerk.user.login, 'a new password')).status).to.equal(302);
  });
});
