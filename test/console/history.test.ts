import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { daysAgo, recordRow, tamper } from '../support/history';
import { card, CLOSED, DOCTOR, DOCTOR_DESK, person, PETROVA, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

const linksOn = (page, selector) =>
  page
    .$(selector)
    .toArray()
    .map(({ attribs }) => attribs.href);
const idsOn = (page) => linksOn(page, 'td.time a').map((url) => Number(url.split('/').at(-1)));
const recordsOf = ({ text }) => parse(text, { bom: true, delimiter: ';', columns: true });

describe('the issuance history in the console', () => {
  describe('filters', () => {
    let auditor;
    perSuite(async () => {
      const service = await startService({ TIME_ZONE: 'Asia/Vladivostok' });
      await recordRow(service, new Date('2026-03-01T13:59:59.999Z'));
      await recordRow(service, new Date('2026-03-01T14:00:00.000Z'));
      await service.token({ ...SEMYONOV, login: 'Иванова_А' });
      await service.token({ ...WRONG_BIRTHDAY, login: 'ивановаБ' });
      await service.token(PETROVA, { lpu: '0500201' });
      await service.token(
        { snils: '90010020194', birthday: '1983-05-02', ...DOCTOR },
        { ClientApplication: DOCTOR_DESK },
      );
      await service.token(CLOSED, { lpu: 'cod' });
      auditor = await signedIn(service, 'auditor');
    });

    const FILTERS = [
      [{}, [7, 6, 5, 4, 3, 2, 1]],
      [{ login: 'ИВАН' }, [4, 3]],
      [{ login: 'иванова_' }, [3]],
      [{ login: '%' }, []],
      [{ to: '2026-03-01' }, [1]],
      [{ from: '02.03.2026', to: '2026-03-02' }, [2]],
      [{ outcome: 'refused' }, [7, 4]],
      [{ reason: 'card_closed' }, [7]],
      [{ reason: 'card_closed', outcome: 'issued' }, []],
      [{ application: 5 }, [6]],
      [{ lpu: '0500201' }, [5]],
      [{ method: 'snils' }, [6]],
      [{ patient: card(1) }, [6, 3]],
      [{ patient: person(2) }, [5]],
      [{ doctor: DOCTOR.userGuid.toUpperCase() }, [6]],
      [{ address: '::ffff:192.0.2.1' }, [2, 1]],
      [{ number: '5099 9900 0000 0011' }, [4, 3]],
      [{ number: 'bm 012345' }, [5]],
      [{ number: '900-100-201 94' }, [6]],
      [{ number: SEMYONOV.n_pol, login: 'и', outcome: 'issued' }, [3]],
    ];
    for (const [filter, ids] of FILTERS) {
      it(`${JSON.stringify(filter)} gives rows ${ids.join()} on the page and in the export`, async () => {
        expect(idsOn(await auditor.send('get', '/admin/history', filter))).to.eql(ids);
        const exported = recordsOf(await auditor.get('/admin/history.csv').query(filter).expect(200));
        expect(exported.map(({ Row }) => Number(Row))).to.eql(ids.toReversed());
      });
    }

    it('shows names, reasons in words and times in TIME_ZONE', async () => {
      const rows = (await auditor.open('/admin/history')).rows();
      expect(rows.map(({ Time }) => Time)).to.include('02.03.2026 00:00:00');
      expect(rows[0].Outcome).to.contain('The card is closed');
      const { facts } = await auditor.open('/admin/history/6');
      expect(facts).to.include({ Application: 'DoctorDesk', Login: 'hirurg' });
      expect(facts.Patient).to.contain('Семёнов Пётр Андреевич');
      expect(facts.Clinic).to.contain('Городская поликлиника № 1');
    });

    it('a wrong filter is named, and never widens to everything', async () => {
      const page = await auditor.open('/admin/history.csv?from=01.02.26');
      expect(page.status).to.equal(400);
      expect(page.errors.from).to.contain('two-digit year');
      expect(idsOn(page)).to.eql([]);
    });
  });

  it('pages through rows of one moment, forwards and back, while new ones arrive', async () => {
    const service = await startService();
    const at = daysAgo(1);
    await times(1120, (index) => recordRow(service, at, { login: `u${index}`, login_key: `u${index}` }));
    const auditor = await signedIn(service, 'auditor');
    const pages = [await auditor.open('/admin/history?login=u')];
    await service.token({ ...SEMYONOV, login: 'unrelated' });
    while (pages.at(-1).hasLink('Next →')) pages.push(await pages.at(-1).follow('Next →'));
    expect(pages.flatMap(idsOn)).to.eql(Array.from({ length: 1120 }, (_, index) => 1120 - index));
    expect(idsOn(await pages[2].follow('← Previous'))).to.eql(idsOn(pages[1]));
    expect(new Set(recordsOf(await auditor.get('/admin/history.csv?login=u')).map(({ Row }) => Row)).size).to.equal(
      1121,
    );
  });

  it("a caller's text stays text, on the page and in Excel", async () => {
    const service = await startService();
    const logins = ['=1+1', '+7', '-1', '@a', '<script>"a";b</script>'];
    for (const login of logins) await service.token({ ...SEMYONOV, login });
    const auditor = await signedIn(service, 'auditor');
    for (const path of ['', '/5', '?login="><script>']) {
      expect((await auditor.get(`/admin/history${path}`)).text)
        .to.contain('&lt;script&gt;')
        .and.not.contain('<script');
    }
    const response = await auditor.get('/admin/history.csv').expect('Content-Type', 'text/csv; charset=utf-8');
    expect(response.text).to.match(/^\uFEFFRow;Time;.*\r\n/);
    expect(recordsOf(response).map(({ Login }) => Login)).to.eql(["'=1+1", "'+7", "'-1", "'@a", logins[4]]);
  });

  it('the overview counts sealed and unsealed rows, and each link leads to as many rows', async () => {
    const service = await startService();
    await times(3, () => service.token(SEMYONOV));
    await recordRow(service, daysAgo(40));
    await service.history.sealer.seal();
    await times(2, () => service.token(CLOSED));
    const auditor = await signedIn(service, 'auditor');
    const page = await auditor.open('/admin');
    expect(page.texts('.figures li')).to.eql(['3 Issued', '2 Refused', '0 Failed']);
    expect(page.texts('.columns td')).to.eql(['The card is closed', '2', 'Internet', '3', '2']);
    expect(page.texts('.warn li')[0]).to.contain('passport number alone');
    const links = linksOn(page, '.figures a, .columns a');
    expect(await Promise.all(links.map(async (url) => idsOn(await auditor.open(url)).length))).to.eql([3, 2, 0, 2, 5]);
    expect((await auditor.open('/admin?days=90')).texts('.figures li')).to.include('4 Issued');
  });

  it('an auditor saves a checkpoint, and the page says what was tampered with', async () => {
    const service = await startService();
    await times(3, () => service.token(SEMYONOV));
    const auditor = await signedIn(service, 'auditor');
    const checkpoint = (await auditor.get('/admin/verify/checkpoint')).text;
    const verify = async (fields?) => (await auditor.postForm('/admin/verify', fields)).text;
    expect(await verify({ checkpoint })).to.contain('The history is intact Checked 3 rows');
    expect(await verify({ checkpoint: checkpoint.slice(0, 40) })).to.contain('not a checkpoint');
    await tamper(service, 'delete from issuance_history where id = 2');
    expect(await verify()).to.contain('Issuance history: row 2 was removed');
    await tamper(service, `delete from issuance_history; delete from seals where log = 'issuance_history'`);
    expect(await verify({ checkpoint })).to.contain('the tail was cut off');
  });

  it("searches that hold all the console's connections do not hold up a token", async () => {
    const service = await startService();
    const held = await times(6, () => service.db.console.transaction());
    const { status } = await service.token(SEMYONOV);
    const { rows } = await held[0].raw('show statement_timeout');
    expect(service.db.usage().console).to.include({ used: 6, idle: 0 });
    await Promise.all(held.map((trx) => trx.commit()));
    expect([status, rows]).to.eql([200, [{ statement_timeout: '10s' }]]);
  });
});
