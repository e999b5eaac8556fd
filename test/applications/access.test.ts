import { expect } from 'chai';
import { DEFAULT_SETTINGS } from '../../app/applications/application';
import { risksOf } from '../../app/applications/risks';
import { TESTER } from '../support/database';
import { SEMYONOV } from '../support/sample';
import { startService } from '../support/service';

describe('applications', () => {
  it('a new database has four, each with a GUID of its own', async () => {
    const listed = await (await startService({}, 'template0')).applications.list();
    const doctors = Object.fromEntries(listed.map(({ name, doctor }) => [name, doctor]));
    expect(doctors).to.eql({ Internet: 'never', Infomat: 'allowed', WebMis1: 'required', WebMis2: 'required' });
    const elsewhere = await (await startService({}, 'template0')).applications.list();
    expect(new Set([...listed, ...elsewhere].map(({ guid }) => guid)).size).to.equal(8);
  });

  it('two secrets overlap, a third ends the first, and none is stored', async () => {
    const service = await startService();
    const { id, guid, secret } = await service.application({ requiresSecret: true });
    const secrets = [secret, await service.applications.addSecret(TESTER, id)];
    async function statuses() {
      await service.tokens.referenceData.refresh();
      const ask = (ClientSecret) => service.token(SEMYONOV, { ClientApplication: guid, ClientSecret });
      return (await Promise.all(secrets.map(ask))).map((response) => response.status);
    }
    expect(await statuses()).to.eql([200, 200]);
    secrets.push(await service.applications.addSecret(TESTER, id));
    expect(await statuses()).to.eql([403, 200, 200]);
    const stored = await service.sql('select s::text from application_secrets s union select l::text from staff_log l');
    for (const one of secrets) expect(JSON.stringify(stored)).not.to.contain(one);
  });

  it('allowed networks go by the address that TRUST_PROXY gives', async () => {
    for (const [TRUST_PROXY, expected] of [
      ['', [403, 403, 403]],
      ['loopback', [200, 200, 403]],
    ]) {
      const service = await startService({ TRUST_PROXY });
      await service.configure('Internet', { networks: ['192.0.2.0/24', '2001:db8::/32'] });
      const statuses = [];
      for (const address of ['192.0.2.7', '2001:db8::7', '192.0.2.7, 198.51.100.7']) {
        statuses.push((await service.token(SEMYONOV, { 'X-Forwarded-For': address })).status);
      }
      expect(statuses).to.eql(expected);
    }
  });

  it('look-ups without a birthday are a risk only while they are open to everyone', () => {
    const internet = { ...DEFAULT_SETTINGS, doctor: 'never', isDefault: true, secrets: [] };
    expect(risksOf(internet, 10)).to.eql(['passportOpen', 'guidOpen']);
    expect(risksOf({ ...internet, methods: ['policy'] }, 0)).to.eql(['unthrottled']);
    expect(risksOf({ ...internet, networks: ['192.0.2.0/24'] }, 10)).to.eql([]);
    expect(risksOf({ ...internet, requiresSecret: true }, 10)).to.eql(['noSecret']);
  });
});
