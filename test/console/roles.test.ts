import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn, visitor } from '../support/console';
import { everyConsoleRoute } from '../support/routes';
import { card, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

/** Who may use each route besides an administrator, stated here apart from the app's own table. */
function othersAllowed(route) {
  if (/^\w+ \/admin\/account/.test(route)) return ['registrar', 'auditor'];
  if (/^\w+ \/admin\/(cards|explain|duplicates|corrections|locks)/.test(route)) return ['registrar'];
  return /^get \/admin($|\/(history|logins|access|staff-log|verify))|^post \/admin\/verify/.test(route)
    ? ['auditor']
    : [];
}

/** With 404, the path names a record that does not exist. */
const LET_IN = [200, 302, 400, 404];

describe('every console route', () => {
  let service, routes;
  perSuite(async () => {
    service = await startService();
    await service.token(SEMYONOV);
    routes = everyConsoleRoute(service.services)
      .filter(({ path }) => !/^\/admin\/(login|code|setup|logout)$/.test(path))
      .map(({ method, path }) => ({ method, path: path.replace(':guid', card(1)).replace(/:\w+/g, '1') }));
    expect(routes.length).to.be.above(60);
  });

  const logLength = async () => (await service.sql('select from staff_log')).length;

  it('sends a stranger to sign in, and does nothing for them', async () => {
    const [stranger, before] = [visitor(service.url), await logLength()];
    for (const { method, path } of routes) {
      const { status, headers } = await stranger[method](path);
      expect([status, headers.location], `${method} ${path}`).to.eql([302, '/admin/login']);
    }
    expect(await logLength()).to.equal(before);
  });

  it('refuses a POST with no CSRF token, or with the token of another session', async () => {
    const { agent } = await signedIn(service, 'admin', 'first');
    const [_csrf, before] = [await visitor(service.url).csrf(), await logLength()];
    const open = ['login', 'code', 'setup', 'logout'].map((name) => `/admin/${name}`);
    for (const path of [...open, ...routes.filter(({ method }) => method === 'post').map((route) => route.path)]) {
      await agent.post(path).expect(403);
      await agent.post(path).type('form').send({ _csrf, reason: 'x' }).expect(403);
      await agent.post(path).field('kind', 'cards').attach('file', Buffer.from('x'), 'x.csv').expect(403);
    }
    expect(await logLength()).to.equal(before);
  });

  it('takes no CSRF token from the address, where it would be logged, and signs nobody out by a link', async () => {
    const staff = await signedIn(service, 'admin', 'linked');
    await staff.agent.post(`/admin/logout?_csrf=${await staff.csrf()}`).expect(403);
    await staff.get('/admin/logout').expect(404);
    await staff.get('/admin/account').expect(200);
  });

  for (const role of ['auditor', 'registrar', 'admin']) {
    it(`answers ${role} with 403 exactly where the role has no right`, async () => {
      const staff = await signedIn(service, role);
      for (const { method, path } of routes) {
        const route = `${method} ${path}`;
        const { status, headers } = await staff[method](path);
        if (role === 'admin' || othersAllowed(route).includes(role)) expect(status, route).to.be.oneOf(LET_IN);
        else if (path === '/admin') expect(headers.location).to.equal('/admin/cards');
        else expect(status, route).to.equal(403);
        expect(headers.location, route).not.to.equal('/admin/login');
      }
    });
  }

  it('does not let a path in another case past the check', async () => {
    const { agent } = await signedIn(service, 'registrar', 'clerk');
    for (const path of ['/admin/Users', '/admin/HISTORY.CSV', '/admin/history/']) await agent.get(path).expect(403);
    await agent.get('/ADMIN/users').expect(404);
  });

  it('never fails on odd input', async () => {
    const staff = await signedIn(service, 'admin', 'second');
    const names =
      `q lpu lpuId status page login from to before after number address patient application actor subject days
      kind into like name guid networks methods reason key delay code password checkpoint birthday family host`.split(
        /\s+/,
      );
    for (const value of ['\0', ['a', 'b'], '9'.repeat(30), '\ud7ff%_\\?']) {
      const fields = Object.fromEntries(names.map((name) => [name, value]));
      for (const { method, path } of routes.filter((route) => !route.path.includes('password'))) {
        const { status } = await (method === 'get' ? staff.get(path).query(fields) : staff.post(path, fields));
        expect(status, `${method} ${path} with ${JSON.stringify(value)}`).to.be.below(500);
      }
    }
    for (const path of ['cards/x', 'users/99999999999', 'history/-1', 'lpus/%00'])
      await staff.get(`/admin/${path}`).expect(404);
  });
});
