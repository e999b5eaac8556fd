import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { daysAgo, recordRow } from '../support/history';
import { card, CLOSED, DOCTOR, DOCTOR_DESK, person, PETROVA, SEMYONOV, TWINS } from '../support/sample';
import { startService } from '../support/service';

const lines = (page) => page.rows().map((row) => [row.Who, row.What, row.Clinic, row.Through].join(' | '));
const recordsOf = ({ text }) => parse(text, { bom: true, delimiter: ';', columns: true });

describe("a patient's access report", () => {
  let service, auditor, clerk;
  perSuite(async () => {
    service = await startService();
    auditor = await signedIn(service, 'auditor');
    clerk = await signedIn(service, 'registrar');
  });

  it('has the tokens and the looks at all their cards, newest first, and nothing of other patients', async () => {
    await service.token(PETROVA, { lpu: '0500201' });
    await service.token(SEMYONOV);
    await clerk.open(`/admin/cards/${card(2)}`);
    await clerk.open(`/admin/cards/${card(1)}`);
    await service.token({ ...PETROVA, ...DOCTOR }, { lpu: 'cod', ClientApplication: DOCTOR_DESK });
    await clerk.open('/admin/cards?q=5099990000000029');

    const page = await (await auditor.open('/admin/access')).press('Show', { patient: '900-100-202 95' });
    expect(page.heading).to.equal('Access to Петрова-Водкина Анна Сергеевна');
    expect(lines(page)).to.eql([
      'registrar | Searched the cards | Заречная районная больница | console 127.0.0.1',
      'hirurg (Городская поликлиника № 1) | Got a ЦОД token | The whole region (ЦОД) | DoctorDesk 127.0.0.1',
      'registrar | Viewed a card | Заречная районная больница, Филиал городской поликлиники № 1 | console 127.0.0.1',
      'no login given | Got a clinic token | Заречная районная больница | Internet 127.0.0.1',
    ]);

    const records = recordsOf(await auditor.get(`/admin/access.csv?patient=${card(3)}`).expect(200));
    expect(records.map((record) => record.Who.split(' ')[0])).to.eql([
      'auditor',
      'registrar',
      'hirurg',
      'registrar',
      'no',
    ]);
    expect(records[0].What).to.equal('Viewed a patient’s access report');
    expect(records.at(-1)['Card GUID']).to.equal(card(3));
  });

  it('finds a card among those that a page showed, but not by a text that imitates them', async () => {
    const actor = { source: 'console', name: 'shown' };
    for (const action of ['card.explain', 'card.duplicates']) {
      await service.staffLog.note(actor, { action, facts: { text: '\0\ud800', cards: [card(1), card(7)] } });
    }
    await service.staffLog.note(actor, { action: 'card.search', facts: { text: `"cards":["${card(7)}"]`, cards: [] } });
    const page = await auditor.open(`/admin/access?patient=${card(7)}`);
    expect(page.rows().map((row) => row.Who)).to.eql(['shown', 'shown']);
    expect(page.html).not.to.contain(card(1));
  });

  it('leaves out refusals, and keeps to the dates', async () => {
    await service.token(CLOSED);
    await recordRow(service, new Date('2026-03-01T21:00:00Z'), { person_guid: person(3), login: 'march' });
    const who = async (query) =>
      (await auditor.open(`/admin/access?patient=${person(3)}&${query}`)).rows().map((row) => row.Who);
    expect([await who(''), await who('to=2026-03-01'), await who('from=2026-03-02&to=2026-03-02')]).to.eql([
      ['march'],
      [],
      ['march'],
    ]);
  });

  it("gives a token to the card's present owner, and not to the person whom it was taken for", async () => {
    await recordRow(service, daysAgo(1), {
      token_type: 'LpuToken',
      card_guid: card(8),
      person_guid: person(7),
      login: 'mixed',
    });
    expect((await auditor.open(`/admin/access?patient=${person(7)}`)).text).not.to.contain('mixed');
    expect((await auditor.open(`/admin/access?patient=${person(6)}`)).text).to.contain('mixed');
  });

  it('asks which patient is meant where a number fits two, and takes no bare name', async () => {
    const choice = await auditor.open(`/admin/access.csv?patient=${TWINS.n_pol}`);
    expect((await choice.follow('Близнецова Алла Юрьевна')).heading).to.equal('Access to Близнецова Алла Юрьевна');
    expect((await auditor.open('/admin/access?patient=Близнецова')).errors.patient).to.contain('Add the birthday');
    expect((await auditor.open('/admin/access?patient=1234567')).errors.patient).to.equal('There is no such patient');
  });

  it('covers earlier person GUIDs after a merge', async () => {
    await service.token({ personguid: person(7), login: 'earlier' }, { lpu: 'cod' });
    await service.decisions.merge(WHOLE_REGION, TESTER, card(8), card(9));
    for (const guid of [person(6), person(7), card(8)]) {
      expect((await auditor.open(`/admin/access?patient=${guid}`)).text, guid).to.contain('earlier Got a ЦОД token');
    }
  });

  it('a long one is cut on the page, which says so, and whole in the file', async () => {
    await times(1100, () => recordRow(service, daysAgo(2), { card_guid: card(6), person_guid: person(4) }));
    const records = recordsOf(await auditor.get(`/admin/access.csv?patient=${person(4)}`));
    expect([records.length, new Set(records.map((record) => record['Request id'])).size]).to.eql([1100, 1100]);
    expect((await auditor.open(`/admin/access?patient=${person(4)}`)).text).to.contain('These are the latest 1,000');
  });
});
