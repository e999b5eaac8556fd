import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { statusesOf, times } from '../support/client';
import { PASSWORD, visitor } from '../support/console';
import { startService } from '../support/service';
import { storeUser } from '../support/staff';
import { failureOf } from '../support/wait';

describe('guessing console passwords', () => {
  let service;
  perSuite(async () => {
    service = await startService({ TRUST_PROXY: 'loopback' });
  });

  /** Opens the sign-in page once, and returns the function that sends it as if through a proxy from an address. */
  async function signInForm() {
    const { agent, csrf } = visitor(service.url);
    const _csrf = await csrf();
    return (address, login, password) =>
      agent.post('/admin/login').set('X-Forwarded-For', address).type('form').send({ _csrf, login, password });
  }

  it('stops after ten tries at a login, in parallel, in any case and from any address', async () => {
    await storeUser(service, 'auditor', 'target');
    const send = await signInForm();
    const guess = (index) => send(`192.0.2.${index + 1}`, index % 2 ? 'TARGET' : 'target', `guess ${index}`);
    expect(await statusesOf(14, guess)).to.eql({ 400: 10, 429: 4 });
    const refused = await send('192.0.2.99', 'target', PASSWORD).expect(429);
    expect(Number(refused.get('Retry-After'))).to.be.within(800, 900);
  });

  const SOURCES = {
    'an address': { from: () => '198.51.100.7', elsewhere: '198.51.100.8' },
    'an IPv6 subscriber, whichever address it uses': {
      from: (n) => `2001:db8::${n + 1}`,
      elsewhere: '2001:db8:0:1::1',
    },
  };
  for (const [source, { from, elsewhere }] of Object.entries(SOURCES)) {
    it(`stops after a hundred tries from ${source}, and lets others in`, async () => {
      const login = (index) => `${elsewhere}-${index}`;
      for (let index = 0; index <= 20; index++) await storeUser(service, 'auditor', login(index));
      const send = await signInForm();
      expect(await statusesOf(103, (n) => send(from(n), login(n % 20), 'a guess'))).to.eql({ 400: 100, 429: 3 });
      await send(from(200), login(20), PASSWORD).expect(429);
      await send(elsewhere, login(20), PASSWORD).expect(302);
    });
  }

  it('does not count the right passwords of a clinic that sits behind one address', async () => {
    await times(5, (index) => storeUser(service, 'registrar', `desk${index}`));
    const signIn = (index) => service.signIn.checkPassword(`desk${index}`, PASSWORD, '203.0.113.1');
    for (let round = 0; round < 20; round++) await times(5, signIn);
    expect((await signIn(0)).login).to.equal('desk0');
  });

  it('counts wrong current passwords in an open session too', async () => {
    await storeUser(service, 'auditor', 'away');
    const staff = visitor(service.url);
    await staff.signIn('away');
    const form = (await staff.open('/admin/account')).form();
    const change = (current) => form.submit({ current, password: 'x', repeat: 'x' });
    expect(await statusesOf(11, () => change('a guess'))).to.eql({ 400: 10, 429: 1 });
  });

  it('is logged, but without an unknown login, which may be a password typed in the wrong field', async () => {
    await failureOf(service.signIn.checkPassword('my-secret-phrase', 'x', '203.0.113.2'));
    const logged = await service.sql(`select actor, action from staff_log where address = '203.0.113.2'`);
    expect(logged).to.eql([{ actor: '?', action: 'session.refuse' }]);
    const stored = await service.sql('select l::text from staff_log l union select key from sign_in_attempts');
    expect(JSON.stringify(stored)).not.to.contain('my-secret-phrase');
  });
});
