import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { signedIn } from '../support/console';
import { succeed } from '../support/processes';
import { card, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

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
    const page = await admin.postForm('/admin/applications/new', { ...PORTAL, ...fields });
    expect(page.status).to.equal(400);
    expect(page.errors).to.have.keys('guid', 'lifetimeSeconds', 'networks');
    expect(page.form('Save').values).to.include(fields);
    const taken = await admin.postForm('/admin/applications/new', { ...PORTAL, name: 'INFOMAT' });
    expect(taken.errors.name).to.contain('already exists');
  });

  const MISTAKES = [
    [{ name: ' ' }, 'Fill in this field'],
    [{ name: ['a', 'b'] }, 'The field was sent twice'],
    [{ name: 'я'.repeat(257) }, 'The value is longer than 256 characters'],
    [{ name: 'a\0b' }, 'The value holds control characters'],
    [{ doctor: 'sometimes' }, 'Choose a value from the list'],
    [{ methods: ['policy', 'face'] }, 'Choose a value from the list'],
    [{ lifetimeSeconds: '1.5' }, 'Expected a whole number from 1 to 86400'],
  ];
  it('each kind of mistake in a field is named', async () => {
    for (const [fields, error] of MISTAKES) {
      const { errors } = await admin.postForm('/admin/applications/new', { ...PORTAL, ...fields });
      expect(errors).to.eql({ [Object.keys(fields)[0]]: error });
    }
  });

  it('Internet can be disabled, but not removed', async () => {
    expect((await admin.postForm('/admin/applications/1/remove')).problems[0]).to.contain('not removed');
    await admin.post('/admin/applications/1/disable');
    expect((await service.token(SEMYONOV)).status).to.equal(403);
  });

  it('a secret is shown once, and the request to copy works with it', async () => {
    const url = await register({ requiresSecret: 'true' });
    const { secret } = await admin.postForm(`${url}/secrets`);
    const page = await admin.open(url);
    expect(page.html).not.to.contain(secret);
    const [, address, guid] = /curl '([^']+)'.*ClientApplication: ([\w-]+).*ClientSecret: SECRET/.exec(
      page.texts('pre')[0],
    );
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
    expect((await admin.postForm('/admin/history/1/revoke')).facts.Token).to.equal('revoked');
    expect(await active()).to.eql([false, true]);
    await admin.post(`${url}/revoke`);
    expect(await active()).to.eql([false, false]);
  });

  it('keys are shown, rotated and withdrawn', async () => {
    const [{ kid }] = await service.tokens.keys.list();
    const { secret } = await admin.postForm(`/admin/keys/${kid}/reveal`);
    const verify = async () => jwt.verify((await service.token(SEMYONOV)).body.token, secret);
    expect((await verify()).iss).to.equal('lpu-auth');
    const states = (page) => page.rows().map((key) => `${key.Algorithm} ${key.State}`);
    const rotated = await admin.postForm('/admin/keys/rotate', { algorithm: 'ES256', delay: '600' });
    expect(states(rotated)).to.eql(['ES256 published', 'HS256 signing']);
    expect(states(await admin.postForm(`/admin/keys/${kid}/withdraw`))).to.include.members([
      'HS256 signing',
      'HS256 withdrawn',
    ]);
    expect(await verify().catch((error) => error.message)).to.equal('invalid signature');
  });

  it("a new ЛПУ serves its host's cards at once, and the list counts cards", async () => {
    const form = { name: 'Детское отделение', mcod: '0500199', host: 'gp1' };
    const page = await admin.postForm('/admin/lpus/new', form);
    expect(page.rows().map((row) => Object.values(row).slice(1))).to.eql([
      ['500101', '3', '2'],
      ['0500199', '0', '0'],
      ['500102', '2', '0'],
    ]);
    expect((await service.token(SEMYONOV, { lpu: '0500199' })).status).to.equal(200);
    await admin.post('/admin/lpus/4', { ...form, host: '' });
    expect((await service.token(SEMYONOV, { lpu: '0500199' })).status).to.equal(404);
    expect((await admin.postForm('/admin/lpus/new', form)).errors.mcod).to.contain('МКОД already exists');
    const found = await page.press('Search', { q: 'ЗАРЕЧ' });
    expect(found.rows().map((row) => Object.values(row)[1])).to.eql(['0500201']);
  });

  it('the staff log shows changes with both values, from the command line too, and views and exports', async () => {
    await register();
    await succeed(['app', 'set', 'Portal', '--doctor', 'never'], service.env);
    for (const path of [`cards/${card(1)}`, `cards?q=${SEMYONOV.n_pol}`, `history.csv?number=${SEMYONOV.n_pol}`])
      await admin.get(`/admin/${path}`);
    const log = await (await signedIn(service, 'auditor')).open('/admin/staff-log');
    const [, exported, , viewed, changed] = log.rows();
    expect(
      log
        .rows()
        .slice(0, 5)
        .map(({ Action }) => Action),
    ).to.eql(['Signed in', 'Exported the history', 'Searched the cards', 'Viewed a card', 'Changed an application']);
    expect(exported.Details).to.contain('**0011');
    expect(Object.values(viewed)).to.include('Семёнов Пётр Андреевич');
    expect(changed.Who).to.contain('command line');
    expect(changed.Details).to.equal("Doctors' tokens: allowed → never");
    expect(log.text).not.to.contain(SEMYONOV.n_pol).and.not.contain(card(77));
  });
});
