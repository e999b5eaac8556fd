import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { signedIn, textOf } from '../support/console';
import { succeed } from '../support/processes';
import { card, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

const secretOn = ({ text }) => /class="secret">([^<]+)/.exec(text)?.[1];
const PORTAL = { name: 'Portal', guid: `{${card(77).toUpperCase()}}`, doctor: 'allowed', methods: ['policy', 'snils'] };

describe("an administrator's pages", () => {
  let service, admin;
  beforeEach(async () => {
    service = await startService();
    admin = await signedIn(service);
  });

  const register = async (fields = {}) =>
    (await admin.post('/admin/applications/new', { ...PORTAL, ...fields })).get('Location');
  const ask = (headers = {}) => service.token(SEMYONOV, { ClientApplication: card(77), ...headers });

  it('each change to an application holds for the very next request', async () => {
    const url = await register({ lifetimeSeconds: '90', privilege: 'true' });
    const { claims } = await ask();
    expect(claims).to.include({ authSource: 'Portal', privilege: true, exp: claims.iat + 90 });
    const steps = [
      ['disable', {}, 403],
      ['enable', {}, 200],
      ['edit', { ...PORTAL, methods: 'snils' }, 403],
      ['edit', PORTAL, 200],
      ['remove', {}, 403],
    ];
    for (const [action, fields, status] of steps) {
      expect((await admin.post(`${url}/${action}`, fields)).status).to.equal(302);
      expect((await ask()).status, action).to.equal(status);
    }
  });

  it('a wrong form comes back with its errors beside the fields and the typed values kept', async () => {
    const fields = {
      name: '<b>',
      guid: 'not a guid',
      lifetimeSeconds: '-5',
      networks: '192.0.2.0/99',
      methods: 'snils',
    };
    const { status, text } = await admin.post('/admin/applications/new', { ...PORTAL, ...fields });
    expect(status).to.equal(400);
    expect([...text.matchAll(/id="(\w+)-error"/g)].map(([, name]) => name)).to.eql([
      'guid',
      'lifetimeSeconds',
      'networks',
    ]);
    expect(text).to.contain('value="&lt;b&gt;"').and.contain('value="not a guid"').and.contain('>192.0.2.0/99<');
    expect([...text.matchAll(/value="(\w+)" checked/g)].map(([, value]) => value)).to.eql(['snils']);
    expect(textOf(await admin.post('/admin/applications/new', { ...PORTAL, name: 'INFOMAT' }))).to.contain(
      'name already exists',
    );
  });

  it('Internet can be disabled, but not removed', async () => {
    expect(textOf(await admin.post('/admin/applications/1/remove'))).to.contain('not removed');
    await admin.post('/admin/applications/1/disable');
    expect((await service.token(SEMYONOV)).status).to.equal(403);
  });

  it('a secret is shown once, and the request to copy works with it', async () => {
    const url = await register({ requiresSecret: 'true' });
    const secret = secretOn(await admin.submit(`${url}/secrets`));
    const page = await admin.read(url);
    expect(page).not.to.contain(secret);
    const [, address, guid] = /curl '([^']+)'.*ClientApplication: ([\w-]+).*ClientSecret: SECRET/.exec(page);
    const filled = address.replace('POLICY', SEMYONOV.n_pol).replace('YYYY-MM-DD', SEMYONOV.birthday);
    expect((await fetch(filled, { headers: { ClientApplication: guid, ClientSecret: secret } })).status).to.equal(200);
    await admin.post(`${url}/secrets/1/remove`);
    expect((await ask({ ClientSecret: secret })).status).to.equal(403);
  });

  it("a token is revoked from its row, and all of an application's from its page", async () => {
    const [url, verifier] = [await register(), await service.application({ name: 'Schedule' })];
    const tokens = [(await ask()).body.token, (await ask()).body.token];
    const active = () =>
      Promise.all(tokens.map(async (token) => (await service.introspect(token, verifier)).body.active));
    expect(textOf(await admin.submit('/admin/history/1/revoke'))).to.contain('Token revoked');
    expect(await active()).to.eql([false, true]);
    await admin.post(`${url}/revoke`);
    expect(await active()).to.eql([false, false]);
  });

  it('keys are shown, rotated and withdrawn', async () => {
    const [{ kid }] = await service.tokens.keys.list();
    const secret = secretOn(await admin.submit(`/admin/keys/${kid}/reveal`));
    const verify = async () => jwt.verify((await service.token(SEMYONOV)).body.token, secret);
    expect((await verify()).iss).to.equal('lpu-auth');
    expect(textOf(await admin.submit('/admin/keys/rotate', { algorithm: 'ES256', delay: '600' }))).to.match(
      /ES256 published.*HS256 signing/,
    );
    expect(textOf(await admin.submit(`/admin/keys/${kid}/withdraw`))).to.match(/HS256 signing.*HS256 withdrawn/);
    expect(await verify().catch((error) => error.message)).to.equal('invalid signature');
  });

  it("a new ЛПУ serves its host's cards at once, and the list counts cards", async () => {
    const form = { name: 'Детское отделение', mcod: '0500199', host: 'gp1' };
    const page = textOf(await admin.submit('/admin/lpus/new', form));
    expect(page)
      .to.match(/Host gp1 Городская поликлиника № 1 \S+ 500101 3 2 Детское отделение \S+ 0500199 0 0/)
      .and.not.contain('Заречная');
    expect((await service.token(SEMYONOV, { lpu: '0500199' })).status).to.equal(200);
    await admin.post('/admin/lpus/4', { ...form, host: '' });
    expect((await service.token(SEMYONOV, { lpu: '0500199' })).status).to.equal(404);
    expect(textOf(await admin.post('/admin/lpus/new', form))).to.contain('МКОД already exists');
    expect(await admin.read('/admin/lpus?q=' + encodeURIComponent('ЗАРЕЧ')))
      .to.contain('0500201')
      .and.not.contain('500101');
  });

  it('the staff log shows changes with both values, from the command line too, and views and exports', async () => {
    await register();
    await succeed(['app', 'set', 'Portal', '--doctor', 'never'], service.env);
    for (const path of [`cards/${card(1)}`, `cards?q=${SEMYONOV.n_pol}`, `history.csv?number=${SEMYONOV.n_pol}`])
      await admin.get(`/admin/${path}`);
    const log = await (await signedIn(service, 'auditor')).read('/admin/staff-log');
    expect(log).to.match(/Signed in.*Exported the history.*\*+0011.*Searched the cards.*Viewed a card Семёнов Пётр/);
    expect(log).to.match(/command line Changed an application Portal Doctors' tokens: allowed → never/);
    expect(log).not.to.contain(SEMYONOV.n_pol).and.not.contain(card(77));
  });
});
