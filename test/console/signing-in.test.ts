import { once } from 'node:events';
import { get } from 'node:http';
import { expect } from 'chai';
import { times } from '../support/client';
import { PASSWORD, signedIn, visitor } from '../support/console';
import { newDatabase, TESTER } from '../support/database';
import { startServer, succeed } from '../support/processes';
import { startService } from '../support/service';

const cookieOf = (response) => response.get('Set-Cookie').find((cookie) => cookie.startsWith('lpu-auth.sid'));
const isSignedIn = async (staff) => (await staff.get('/admin/account')).status === 200;

describe('signing in', () => {
  it('the link that the server prints creates the first administrator, once', async () => {
    const env = await newDatabase();
    const server = await startServer(env);
    const [link] = await server.printed(/\/admin\/setup\?token=\w+/);
    const [first, second] = [visitor(server.url), visitor(server.url)];
    const form = { login: 'Главный', password: PASSWORD, repeat: PASSWORD };
    expect((await first.post('/admin/setup?token=wrong', form)).status).to.equal(404);
    expect((await first.postForm(link, { ...form, repeat: 'other' })).errors).to.eql({
      repeat: 'The passwords differ',
    });
    await first.post(link, form);
    await first.get('/admin/users').expect(200);
    expect((await second.post(link, { ...form, login: 'late' })).status).to.equal(404);
    expect((await server.stop()).stderr).not.to.contain(link.split('=')[1]);
    expect((await (await startServer(env)).stop()).stdout).not.to.contain('setup');
  });

  it('gives the session a new id, takes a login in any case, and returns to the page that was asked for', async () => {
    const service = await startService();
    await service.users.add(TESTER, { login: 'Аудитор', role: 'auditor', password: PASSWORD });
    const staff = visitor(service.url);
    const before = cookieOf(await staff.get('/admin/history?login=x')).split(';')[0];
    const response = await staff.signIn('аУДИТОР');
    expect(response.get('Location')).to.equal('/admin/history?login=x');
    expect(cookieOf(response))
      .to.match(/HttpOnly; SameSite=Lax$/)
      .and.not.contain(before);
    await service.http.get('/admin/history').set('Cookie', before).expect(302);
    expect((await service.sql('select password_hash from staff_users'))[0].password_hash).to.match(/^scrypt\$/);
  });

  it('returns only to a page of the console, never to a form that was posted or to another site', async () => {
    const service = await startService();
    await signedIn(service, 'registrar');
    const staff = visitor(service.url);
    await staff.post('/admin/cards/new');
    // A request line may name a whole URL, as it does for a proxy.
    const page = await staff.get('/admin/login');
    const headers = { cookie: cookieOf(page).split(';')[0] };
    const [answer] = await once(
      get(service.url, { path: 'http://elsewhere.invalid/admin/cards', headers }),
      'response',
    );
    expect(answer.resume().headers.location).to.equal('/admin/login');
    expect((await staff.signIn('registrar')).get('Location')).to.equal('/admin');
  });

  it('works over plain HTTP, and sets secure cookies behind HTTPS', async () => {
    const { http } = await startService({ TRUST_PROXY: 'loopback' });
    const plain = await http.get('/admin/login');
    expect(cookieOf(plain)).not.to.contain('Secure');
    expect(plain.get('Content-Security-Policy'))
      .to.match(/^default-src 'none'/)
      .and.not.match(/unsafe|upgrade/);
    expect(plain.get('Cache-Control')).to.equal('no-store');
    expect(cookieOf(await http.get('/admin/login').set('X-Forwarded-Proto', 'https'))).to.contain('Secure');
  });

  it('says the same for a wrong password, an unknown login and a disabled user, and never echoes a password', async () => {
    const service = await startService();
    const { user } = await signedIn(service, 'auditor');
    await service.users.change(TESTER, user.id, { enabled: false });
    for (const [login, password] of [
      ['auditor', 'wrong password'],
      ['nobody', PASSWORD],
      ['auditor', PASSWORD],
    ]) {
      const page = await visitor(service.url).postForm('/admin/login', { login, password });
      expect(page.problems).to.eql(['The login or password is wrong']);
      expect(page.html).not.to.contain(password);
    }
  });

  it('a locked login is let in again once the command line resets its password', async () => {
    const service = await startService();
    await signedIn(service, 'auditor');
    const { signIn } = visitor(service.url);
    await times(10, () => visitor(service.url).signIn('auditor', 'a guess'));
    expect((await signIn('auditor')).status).to.equal(429);
    const password = await succeed(['user', 'password', 'auditor'], service.env);
    expect((await signIn('auditor', password)).status).to.equal(302);
  });

  it("changing one's own password needs the current one, and ends only the other sessions", async () => {
    const service = await startService();
    const [here, elsewhere] = [await signedIn(service, 'auditor'), visitor(service.url)];
    await elsewhere.signIn('auditor');
    const form = { current: PASSWORD, password: 'a new password', repeat: 'a new password' };
    expect((await here.post('/admin/account/password', { ...form, current: 'wrong' })).status).to.equal(400);
    const short = await here.postForm('/admin/account/password', { ...form, password: 'short', repeat: 'short' });
    expect(short.errors.password).to.contain('8 to 256');
    await here.post('/admin/account/password', form);
    expect([await isSignedIn(here), await isSignedIn(elsewhere)]).to.eql([true, false]);
    expect((await elsewhere.signIn('auditor', form.password)).status).to.equal(302);
  });

  it('the last administrator cannot be removed, disabled or demoted, even by two at once', async () => {
    const service = await startService();
    const admin = await signedIn(service);
    for (const [path, fields] of [['/remove'], ['', { role: 'admin' }], ['', { role: 'auditor', enabled: 'true' }]]) {
      expect((await admin.postForm(`/admin/users/${admin.user.id}${path}`, fields)).problems[0]).to.contain(
        'the last administrator',
      );
    }
    const other = await signedIn(service, 'admin', 'other');
    await Promise.allSettled([admin, other].map(({ user }) => service.users.remove(TESTER, user.id)));
    expect(await service.users.list()).to.have.length(1);
  });
});
