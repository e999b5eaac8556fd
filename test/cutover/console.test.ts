import { expect } from 'chai';
import jwt from 'jsonwebtoken';
import { ENOUGH_COMPARISONS } from '../../app/cutover/hosts';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { card, CLINIC, CLOSED, HOSPITAL, SEMYONOV, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';
import { CALL_CENTRE, startInFront, VENDOR_KEY } from './vendor';

const PAGE = '/admin/cutover';

async function start() {
  const service = await startInFront();
  return { ...service, admin: await signedIn(service) };
}

async function giveAnotherPatient({ ask, vendor }, query, lpu) {
  vendor.instead = () => vendor.issue({ mkab: card(2) }, lpu);
  await ask(query, { lpu });
  vendor.instead = undefined;
}

describe('the cutover page', () => {
  it('says how to begin, without VENDOR_URL', async () => {
    const page = await (await signedIn(await startService())).open(PAGE);
    expect(page.text).to.contain('VENDOR_URL is not set').and.not.contain('Switch to us');
  });

  it('shows each share, and one line for each cause, from which a difference opens to both answers', async () => {
    const service = await start();
    await times(120, () => service.token(SEMYONOV));
    await times(3, () => service.token(CLOSED));
    await giveAnotherPatient(service, SEMYONOV, CLINIC);
    const page = await service.admin.open(PAGE);
    expect(page.texts('.panel.bad')[0]).to.contain(
      'In 1 request we and the vendor would give tokens for different patients',
    );
    expect(page.rows('#hosts')[0]).to.include({
      Host: 'gp1',
      'Who answers': 'the vendor',
      Compared: '124',
      Results: 'The same 97% (120) Another patient <1% (1) Only the vendor issued 2% (3)',
    });
    expect(page.rows('#causes').map((row) => `${row.Requests}: ${row.Cause}`)).to.eql([
      '1: In our registry these are two people',
      '3: The card is closed',
    ]);
    expect((await page.follow('The card is closed')).rows()).to.have.length(3);

    const list = await page.follow('Look at them');
    const one = await list.follow(list.rows()[0].Time);
    expect(one.texts('section a')).to.eql(['Петрова-Водкина Анна Сергеевна', 'Семёнов Пётр Андреевич']);
    expect((await one.follow('Семёнов Пётр Андреевич')).path).to.equal(`/admin/cards/${card(1)}`);
    expect((await one.follow('"Why refused?" for this patient')).text).to.contain('Петрова-Водкина');
    expect((await service.admin.open(`/admin/access?patient=${card(2)}`)).text).to.contain(
      'Viewed differences from the vendor',
    );
  });

  it('switches a clean host at once, and asks first about one with differences or few comparisons', async () => {
    const service = await start();
    await times(ENOUGH_COMPARISONS, () => service.token({ mkab: card(7) }, { lpu: HOSPITAL }));
    await service.ask(CLOSED);
    const page = await service.admin.open(PAGE);
    expect(page.rows('#hosts')[0].Actions).to.contain('In 1 request we would refuse').and.contain('few comparisons: 1');

    const switched = await page.press('Switch to us');
    expect(switched.notice).to.equal('zarechye: we answer now');
    expect((await switched.press('Switch anyway')).notice).to.equal('gp1: we answer now');
    expect((await service.ask(CLOSED)).status).to.equal(403);
    await (await service.admin.open(PAGE)).press('Switch back to the vendor');
    expect((await service.ask(CLOSED)).status).to.equal(200);
  });

  it("warns that our person GUIDs are not the vendor's, although the patients are the same", async () => {
    const service = await start();
    service.vendor.instead = () => [200, { token: jwt.sign({ Mkab: card(1), Person: card(70) }, VENDOR_KEY) }];
    await service.ask(SEMYONOV, { lpu: 'cod' });
    const page = await service.admin.open(`${PAGE}?target=cod`);
    expect(page.rows('#hosts')[0].Actions).to.contain(
      "In 1 request our GUID of the card or person is not the vendor's",
    );
    expect((await page.follow(page.rows('#causes')[0].Cause)).rows()).to.have.length(1);
  });

  it('does not switch on the word of a page that was opened before a worse difference', async () => {
    const service = await start();
    const page = await service.admin.open(PAGE);
    await giveAnotherPatient(service, SEMYONOV, CLINIC);
    const refused = await page.press('Switch anyway');
    expect(refused.problems.join(' ')).to.contain('Nothing was switched').and.contain('different patients');
    expect(refused.rows('#hosts')[0]['Who answers']).to.equal('the vendor');
  });

  it('lists the applications and ЛПУ that only the vendor knows, and registers an application in one step', async () => {
    const service = await start();
    service.vendor.lpus.push({ guid: card(90), mcod: '500901', host: 'gp1' });
    for (const lpu of ['500901', '999999', CLINIC])
      await service.ask(SEMYONOV, { lpu, ClientApplication: CALL_CENTRE });
    await service.ask(SEMYONOV, { ClientApplication: card(91) });
    const page = await service.admin.open(PAGE);
    expect(page.rows('#applications').map((row) => [row.GUID, row["The vendor's tokens"]])).to.eql([
      [`CallCentre ${CALL_CENTRE}`, '2'],
    ]);
    expect(page.rows('#lpus').map((row) => row['GUID or МКОД'])).to.eql(['500901']);

    expect((await page.press('Register')).rows('#applications')).to.eql([]);
    expect((await service.ask(SEMYONOV, { ClientApplication: CALL_CENTRE })).compared.result).to.equal('same');
    expect((await page.press('Register')).problems).to.eql(['This application is already registered']);
    const auditor = await signedIn(service, 'auditor');
    for (const path of [PAGE, '/admin/staff-log', '/admin/history.csv'])
      expect((await auditor.get(path)).text).not.to.contain(CALL_CENTRE);
  });

  it("offers the GUID to an application of ours that has the vendor's name for it", async () => {
    const service = await start();
    service.vendor.instead = () => service.vendor.issue(service.vendor.cards[0], CLINIC, {}, 'Infomat');
    await service.ask(SEMYONOV, { ClientApplication: CALL_CENTRE });
    await (await service.admin.open(PAGE)).press('Give this GUID to Infomat');
    expect((await service.applications.find('Infomat')).guid).to.equal(CALL_CENTRE);
  });

  it('adopts the layout that it showed, and no other, and goes back to the default', async () => {
    const service = await start();
    for (const number of [1, 2]) await service.ask({ mkab: card(number) });
    const stale = await service.admin.open(PAGE);
    expect(stale.text).to.contain("Our signing key (JWT_SECRET) verifies the vendor's signatures");
    expect(stale.rows('#fields').find(({ Field }) => Field === 'Nonce')['The vendor has']).to.equal(
      'not explained string',
    );
    await service.ask(WRONG_BIRTHDAY);
    const again = await stale.press('Adopt the layout');
    expect(again.problems[0]).to.contain('The proposal changed');

    const adopted = await again.press('Adopt the layout');
    await service.switchTo('gp1');
    expect((await service.ask(SEMYONOV)).claims.Pat.Card).to.equal(card(1));
    await adopted.press('Go back to the default layout');
    expect((await service.ask(SEMYONOV)).claims.Patient.Mkab).to.equal(card(1));
  });

  it("shows the vendor's words as text", async () => {
    const service = await start();
    service.vendor.instead = () => [404, { '<i>x</i>': 1, message: '<i>Нет</i>\0' }];
    const { compared } = await service.ask(SEMYONOV);
    for (const path of [PAGE, `${PAGE}/differences/${compared.id}`]) {
      const page = await service.admin.open(path);
      expect([page.text.includes('<i>'), page.$('main i').length]).to.eql([true, 0]);
    }
  });
});

describe("the vendor's answers", () => {
  it('are in the history, the reports and their exports, and are marked there', async () => {
    const service = await start();
    await service.ask({ ...SEMYONOV, login: 'kiosk1' });
    await service.switchTo('gp1');
    await service.ask({ ...SEMYONOV, login: 'kiosk1' });
    const { open, get } = await signedIn(service, 'auditor');
    expect((await open('/admin/history')).rows().map((row) => row.Outcome)).to.eql([
      'issued',
      "issued the vendor's answer",
    ]);
    expect((await open('/admin')).text)
      .to.contain('2 Issued')
      .and.contain('Passed on to the vendor: 1 request');
    expect((await open('/admin/logins')).rows()[0]).to.include({
      Login: "kiosk1 The vendor's answers: 1",
      Tokens: '2',
    });
    const lastCells = async (path) =>
      (await get(path)).text
        .trim()
        .split('\r\n')
        .map((line) => line.split(';').at(-1));
    expect(await lastCells('/admin/history.csv')).to.have.members(['Answered by', 'the vendor', 'lpu-auth']);
    expect(await lastCells('/admin/logins.csv')).to.eql(["The vendor's answers", '1']);
    expect((await get(`/admin/access.csv?patient=${card(1)}`)).text.match(/the vendor's answer/g)).to.have.length(1);
  });
});
