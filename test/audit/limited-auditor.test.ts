import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { signedIn, visitor } from '../support/console';
import { TESTER } from '../support/database';
import { tamper } from '../support/history';
import { card, person, PETROVA, SEMYONOV } from '../support/sample';
import { startService } from '../support/service';
import { storeUser } from '../support/staff';

const HOSPITAL = { lpu: '0500201' };
const NEWEST = { order: 'desc', limit: 100 };
/** Semyonov is a patient of the other host only. */
const TRACES = ['Семёнов', card(1), person(1), card(2), 'elsewhere'];

describe('an auditor who is limited to one host', () => {
  let service, auditor;

  async function limitedUser(role, login) {
    const { id } = await storeUser(service, role, login);
    await service.users.change(TESTER, id, { host_ids: [(await service.lpus.load()).findHost('zarechye').id] });
    const staff = visitor(service.url);
    await staff.signIn(login);
    return staff;
  }

  perSuite(async () => {
    service = await startService();
    await service.token({ ...PETROVA, login: 'shared' }, HOSPITAL);
    await service.token({ ...SEMYONOV, login: 'shared' });
    await service.token({ ...PETROVA, login: 'elsewhere' }, { lpu: 'cod' });
    await service.token({ mkab: card(1), login: 'shared' }, HOSPITAL);

    const clerk = { source: 'console', name: 'clerk' };
    await service.staffLog.note(clerk, { action: 'card.view', subject: card(1), subjectName: 'Семёнов' });
    await service.staffLog.note(clerk, { action: 'card.view', subject: card(3), subjectName: 'Петрова' });
    await service.staffLog.note(clerk, {
      action: 'card.search',
      facts: { text: 'Семёнов', cards: [card(1), card(7)] },
    });
    await (await signedIn(service, 'admin')).open('/admin/history/3');
    await limitedUser('registrar', 'desk');
    auditor = await limitedUser('auditor', 'auditor');
  });

  it("sees the host's requests, and neither other hosts' nor those for ЦОД tokens", async () => {
    const rows = (await auditor.open('/admin/history')).rows();
    expect(rows.map((row) => row.Clinic)).to.eql(Array(2).fill('Заречная районная больница'));
    const statuses = await Promise.all(
      [1, 2, 3, 4].map(async (id) => (await auditor.get(`/admin/history/${id}`)).status),
    );
    expect(statuses).to.eql([200, 404, 404, 200]);
  });

  it("cannot widen that by a filter, nor find a refusal by another host's patient", async () => {
    for (const query of ['lpu=500101', 'login=else', `patient=${person(1)}`, `patient=${card(1)}`]) {
      expect((await auditor.open(`/admin/history?${query}`)).rows(), query).to.eql([]);
    }
  });

  it("gets the host's figures only", async () => {
    expect((await auditor.open('/admin')).texts('.figures li')).to.eql(['1 Issued', '1 Refused', '0 Failed']);
    const logins = (await auditor.open('/admin/logins')).rows();
    expect(logins.map((row) => [row.Login, row.Tokens, row.Patients, row.Refusals])).to.eql([
      ['shared', '1', '1', '1'],
    ]);
  });

  it("sees what staff did with the host's cards, and what the host's own staff did", async () => {
    const rowsBy = async (actor) =>
      (await auditor.open(`/admin/staff-log?actor=${actor}`))
        .rows()
        .map((row) => [row.Action, row.Subject, row.Details]);
    expect(await rowsBy('clerk')).to.eql([
      ['Searched the cards', '', 'Cards shown: 1'],
      ['Viewed a card', 'Петрова', ''],
    ]);
    expect((await rowsBy('desk')).map(([action]) => action)).to.eql(['Signed in']);
    expect(await rowsBy('admin')).to.eql([]);
  });

  it("sees that the host's card was shown on the page of another host's", async () => {
    await (await signedIn(service, 'registrar', 'regional')).open(`/admin/cards/${card(2)}`);
    const rows = (await auditor.open('/admin/staff-log?actor=regional')).rows();
    expect(rows.map((row) => [row.Action, row.Subject, row.Details])).to.eql([['Viewed a card', '', 'Cards shown: 1']]);
  });

  it("finds no trace of another host's patient on any page or in any file", async () => {
    const paths = [
      '',
      '/history',
      '/history.csv',
      '/history/4',
      '/staff-log',
      '/logins',
      '/logins.csv',
      '/logins/shared',
    ];
    const reports = [card(3), person(2), SEMYONOV.n_pol].flatMap((patient) =>
      ['/access', '/access.csv'].map((path) => `${path}?patient=${patient}`),
    );
    for (const path of [...paths, ...reports]) {
      const { html } = await auditor.open(`/admin${path}`);
      expect(
        TRACES.filter((trace) => html.includes(trace)),
        path,
      ).to.eql([]);
    }
    expect((await auditor.open(`/admin/access?patient=${card(1)}`)).errors.patient).to.equal(
      'There is no such patient',
    );
  });

  it('a limit to no ЛПУ at all shows nothing', async () => {
    const nothing = { lpuIds: [] };
    expect(await service.history.find(WHOLE_REGION, {}, NEWEST)).to.have.length(4);
    expect(await service.history.find(nothing, {}, NEWEST)).to.eql([]);
    expect(await service.history.get(nothing, 1)).to.equal(undefined);
    expect((await service.history.statistics(nothing, new Date(0))).byHour).to.eql([]);
    expect(await service.staffLog.find(nothing, {}, NEWEST)).to.eql([]);
    expect(await service.audit.logins.one(nothing, { from: '2000-01-01', to: '2999-01-01' }, 'shared')).to.equal(
      undefined,
    );
  });

  it("is told whether the history is intact, but not the region's size or the rows concerned", async () => {
    await tamper(service, `update issuance_history set login = 'other' where id = 2`);
    const page = await auditor.postForm('/admin/verify');
    expect(page.notice).to.equal('Findings: 1');
    expect(page.text).not.to.match(/row 2|Checked \d/);
  });
});
