import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { WHOLE_REGION } from '../../app/access/scope';
import { loadDemo } from '../../app/cli/demo';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { DOCTOR, DOCTOR_DESK, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { BY_LOGIN, use } from './requests';

const MARCH = 'from=2026-03-01&to=2026-03-31';
const ODD_LOGINS = ['..', 'a/b?c#d', '=1+1', '<i>100%</i>'];

describe('the pages of logins', () => {
  let service, auditor;
  perSuite(async () => {
    service = await startService();
    await times(3, (index) => use(service, 'anna', '2026-03-02 11:00', index));
    await use(service, 'anna', '2026-03-04 23:00', 1, { application: 'Infomat' });
    await times(5, (index) => use(service, 'anna2', '2026-03-02 11:00', 1, { address: `192.0.2.${index}` }));
    await times(12, () => use(service, 'boris', '2026-03-03 21:00'));
    for (const login of ODD_LOGINS) await use(service, login, '2026-04-01 11:00', 1);
    auditor = await signedIn(service, 'auditor');
  });

  const loginsOn = (page) => page.rows().map((row) => row.Login);

  it("gives each login's figures for a period, the unusual first and with the reason", async () => {
    const rows = (await auditor.open(`/admin/logins?${MARCH}`)).rows().map((row) => Object.values(row).join(' | '));
    expect(rows).to.eql([
      'boris | 0 | 0 | 12 | 100% | WebMis1 | 192.0.2.1 | run of refusals On 03.03.2026 it was refused 12 times in a row.',
      'anna2 | 5 | 1 | 0 | 0% | WebMis1 | 192.0.2.0, 192.0.2.1 and 3 more | ',
      'anna | 4 | 3 | 0 | 25% | Infomat, WebMis1 | 192.0.2.1 | ',
    ]);
  });

  const FIRST_BY = {
    Login: 'anna',
    Tokens: 'anna2',
    Patients: 'anna',
    Refusals: 'boris',
    'Outside working hours': 'boris',
    Applications: 'anna',
    Addresses: 'anna2',
  };
  for (const [heading, first] of Object.entries(FIRST_BY)) {
    it(`sorts by "${heading}", and the other way at a second click`, async () => {
      const sorted = await (await auditor.open(`/admin/logins?${MARCH}`)).follow(heading);
      expect([loginsOn(sorted)[0], loginsOn(await sorted.follow(heading)).at(-1)]).to.eql([first, first]);
    });
  }

  it('shows a token that was issued a moment ago', async () => {
    await service.token({ ...SEMYONOV, ...DOCTOR }, { ClientApplication: DOCTOR_DESK });
    expect((await auditor.open('/admin/logins')).rows()[0]).to.include({ Login: DOCTOR.login, Tokens: '1' });
  });

  it("a login's page has its days, and leads to its history and no other login's", async () => {
    const page = await (await auditor.open(`/admin/logins?${MARCH}`)).follow('anna');
    expect(page.texts('.chart title')).to.eql(['02.03: 3 issued, 0 refused', '04.03: 1 issued, 0 refused']);
    expect(loginsOn(await page.follow('This login’s history'))).to.eql(Array(4).fill('anna'));
    expect(loginsOn(await auditor.open(page.$('.chart a').last().attr('href')))).to.eql(['anna']);
    expect(
      (await auditor.open('/admin/logins/anna?from=1900-01-02&to=2999-01-01')).texts('.chart title'),
    ).to.have.length(2);
  });

  it('any login has a page, and stays text there and in Excel', async () => {
    const april = 'from=2026-04-01&to=2026-04-01';
    const list = await auditor.open(`/admin/logins?${april}`);
    for (const login of ODD_LOGINS) expect((await list.follow(login)).heading).to.equal(`Login ${login}`);
    expect((await auditor.get(`/admin/logins.csv?${april}`)).text).to.contain("'=1+1;");
    expect((await auditor.open('/admin/logins/nobody')).text).to.contain('No request in this period had this login');
    await auditor.get('/admin/logins/%00').expect(404);
  });

  it('exports the same figures with whole lists, and the staff log has it', async () => {
    const { text } = await auditor.get(`/admin/logins.csv?${MARCH}&sort=addresses`).expect(200);
    const records = parse(text, { bom: true, delimiter: ';', columns: true });
    expect(records.map((record) => record.Login)).to.eql(['anna2', 'anna', 'boris']);
    expect(records[0].Addresses.split(', ')).to.have.length(5);
    expect(records[2]['Unusual use']).to.equal('On 03.03.2026 it was refused 12 times in a row.');
    const [entry] = await service.staffLog.find(WHOLE_REGION, {}, { order: 'desc', limit: 1 });
    expect(entry).to.include({ action: 'history.logins', actor: 'auditor' });
  });

  it('names a wrong period or sorting, and shows no figures', async () => {
    for (const [query, field] of [
      ['from=2026-03-02&to=2026-03-01', 'to'],
      ['from=02.03.26', 'from'],
      ['sort=tag', 'sort'],
    ]) {
      const page = await auditor.open(`/admin/logins.csv?${query}`);
      expect([page.status, Object.keys(page.errors), page.rows()], query).to.eql([400, [field], []]);
    }
  });

  it('takes the first and the last date that there are', async () => {
    expect((await auditor.open('/admin/logins?to=0001-01-02')).text).to.contain('No request in this period');
    const all = await auditor.open('/admin/logins?from=0001-01-01&to=9999-12-31');
    expect((await all.follow('anna')).texts('.figures li')[0]).to.equal('4 Tokens');
  });

  it('says so while the figures are incomplete, and gives no file', async () => {
    const { prepare } = service.audit.logins;
    service.audit.logins.prepare = async () => false;
    const [page, file] = [await auditor.open('/admin/logins'), await auditor.open('/admin/logins.csv')];
    service.audit.logins.prepare = prepare;
    expect(page.text).to.contain('these figures are not complete');
    expect(file.status).to.equal(503);
  });
});

describe("the demo's logins", () => {
  it('show one case of each unusual use, and the ordinary ones none', async () => {
    const service = await startService({}, 'migrated');
    await loadDemo(service.services);
    await service.audit.summaries.catchUp();
    const logins = await service.audit.logins.list(WHOLE_REGION, { from: '2000-01-01', to: '2999-01-01' }, BY_LOGIN);
    expect(logins).to.have.length(9);
    expect(logins.flatMap(({ login, flags }) => flags.map(({ rule }) => `${login} ${rule}`))).to.eql([
      'dezhurant several_doctors',
      'kiosk2 run_of_refusals',
      'nevrolog new_night_work',
      'okulist many_patients',
    ]);
  });
});
