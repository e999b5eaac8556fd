import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { PASSWORD, signedIn, textOf, visitor } from '../support/console';
import { startService } from '../support/service';

async function enrol(staff) {
  const [, secret] = /class="secret">(\w+)/.exec((await staff.get('/admin/account/codes')).text);
  const totp = new TOTP({ secret });
  const used = totp.generate();
  expect((await staff.post('/admin/account/codes', { code: '00000', current: PASSWORD })).status).to.equal(400);
  expect(textOf(await staff.submit('/admin/account/codes', { code: used, current: PASSWORD }))).to.contain(
    'One-time codes are on',
  );
  return { secret, used, next: () => totp.generate({ timestamp: Date.now() + 30_000 }) };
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
