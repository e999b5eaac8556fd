import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { PASSWORD, signedIn, visitor } from '../support/console';
import { startService } from '../support/service';

async function enrol(staff) {
  const page = await staff.open('/admin/account/codes');
  const { secret } = page;
  const totp = new TOTP({ secret });
  const used = totp.generate();
  expect((await page.form().submit({ code: '00000', current: PASSWORD })).errors).to.have.keys('code');
  expect((await page.form().submit({ code: used, current: PASSWORD })).notice).to.contain('One-time codes are on');
  return { secret, used, next: (seconds = 30) => totp.generate({ timestamp: Date.now() + seconds * 1000 }) };
}

describe('one-time codes', () => {
  let service, clerk;
  beforeEach(async () => {
    service = await startService();
    clerk = await signedIn(service, 'registrar');
  });

  async function pastThePassword() {
    const staff = visitor(service.url);
    expect((await staff.signIn('registrar')).get('Location')).to.equal('/admin/code');
    return staff;
  }

  it('once on, a password alone opens nothing, and each code works once', async () => {
    const { secret, used, next } = await enrol(clerk);
    const [staff, thief, code] = [await pastThePassword(), await pastThePassword(), next()];
    await staff.get('/admin/cards').expect(302);
    expect((await staff.post('/admin/code', { code: used })).status).to.equal(400);
    await staff.post('/admin/code', { code });
    await staff.get('/admin/cards').expect(200);
    expect((await thief.post('/admin/code', { code })).status).to.equal(400);
    const stored = await service.sql('select u::text from staff_users u union select s::text from staff_sessions s');
    expect(JSON.stringify(stored)).not.to.contain(secret);
  });

  it('cannot be turned on without the password, by someone who finds a session open', async () => {
    const page = await clerk.open('/admin/account/codes');
    const code = new TOTP({ secret: page.secret }).generate();
    for (const current of ['', 'wrong password']) {
      expect((await page.form().submit({ code, current })).errors).to.have.keys('current');
    }
    expect((await service.users.get(clerk.user.id)).totp_enabled).to.equal(false);
  });

  it('a code from two minutes ahead is wrong', async () => {
    const { next } = await enrol(clerk);
    const staff = await pastThePassword();
    expect((await staff.postForm('/admin/code', { code: next(120) })).errors).to.have.keys('code');
  });

  it('the code must follow the password within five minutes', async () => {
    const { next } = await enrol(clerk);
    const staff = await pastThePassword();
    const backdate = `update staff_sessions set sess = jsonb_set(sess::jsonb, '{proof,at}', to_jsonb($1::bigint))`;
    await service.sql(backdate, [Date.now() - 5.1 * 60_000]);
    expect((await staff.post('/admin/code', { code: next() })).get('Location')).to.equal('/admin/login');
  });

  it('guessing a code is throttled, and giving the password again does not reset the count', async () => {
    const { next } = await enrol(clerk);
    let staff;
    for (let round = 0; round < 2; round++) {
      staff = await pastThePassword();
      for (let guess = 0; guess < 5; guess++) await staff.post('/admin/code', { code: 'abcdef' });
    }
    expect((await staff.post('/admin/code', { code: next() })).status).to.equal(429);
  });

  it('an administrator can require them, and reset them for a lost phone', async () => {
    const admin = await signedIn(service);
    await admin.post(`/admin/users/${clerk.user.id}`, { role: 'registrar', enabled: 'true', totp_required: 'true' });
    await clerk.get('/admin/cards').expect('Location', '/admin/account/codes');
    expect((await clerk.post('/admin/cards/new')).get('Location')).to.equal('/admin/account/codes');
    await enrol(clerk);
    await clerk.get('/admin/cards').expect(200);
    expect((await clerk.post('/admin/account/codes/off', { confirm: PASSWORD })).status).to.equal(403);

    await admin.post(`/admin/users/${clerk.user.id}/reset-codes`);
    await clerk.get('/admin/cards').expect('Location', '/admin/login');
    await clerk.signIn('registrar');
    await clerk.get('/admin/cards').expect('Location', '/admin/account/codes');
  });

  it('a user can turn them off again, with the password', async () => {
    await enrol(clerk);
    expect((await clerk.post('/admin/account/codes/off', { confirm: 'wrong' })).status).to.equal(400);
    await clerk.post('/admin/account/codes/off', { confirm: PASSWORD });
    expect((await visitor(service.url).signIn('registrar')).get('Location')).to.equal('/admin');
  });
});
