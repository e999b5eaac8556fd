import { expect } from 'chai';
import { times } from '../support/client';
import { signedIn, textOf } from '../support/console';
import { card, CLINIC, CLOSED, DOCTOR_DESK, person, PETROVA, SEMYONOV, TWINS, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';

describe("a clerk's pages", () => {
  let service, clerk;
  beforeEach(async () => {
    service = await startService({ THROTTLE_PER_ADDRESS: '12' });
    clerk = await signedIn(service, 'registrar');
  });

  const statusOf = async (query, options?) => (await service.token(query, options)).status;
  const explain = (query) => clerk.read(`/admin/explain?${new URLSearchParams({ lpuId: CLINIC, ...query })}`);

  it('a typed card joins its person, and a wrong check digit is only a warning', async () => {
    const typed = {
      lpu: '0500201',
      family: 'Семенов',
      name: 'Петр',
      birthday: '2.5.1983',
      snils: '900-100-201 94',
      enp: '5099990000000079',
    };
    const page = textOf(await clerk.submit('/admin/cards/new', typed));
    expect(page)
      .to.match(/The card is added Warning.*check digit/)
      .and.contain(person(1))
      .and.contain(card(1));
    expect(await statusOf(SEMYONOV, { lpu: '0500201' })).to.equal(200);
  });

  it('a corrected policy works, and the old one stops', async () => {
    const typed = { lpu: CLINIC, family: 'Семёнов', name: 'Пётр', birthday: SEMYONOV.birthday };
    expect(textOf(await clerk.post(`/admin/cards/${card(1)}/edit`, { ...typed, enp: '5,1E+15' }))).to.contain('Excel');
    await clerk.post(`/admin/cards/${card(1)}/edit`, { ...typed, enp: '5099990000000078' });
    expect([await statusOf(SEMYONOV), await statusOf({ ...SEMYONOV, n_pol: '5099990000000078' })]).to.eql([404, 200]);
  });

  it("closing needs a reason, which the card's page then shows with its tokens", async () => {
    const url = `/admin/cards/${card(1)}`;
    expect((await clerk.post(`${url}/close`, { reason: ' ' })).status).to.equal(400);
    expect(await statusOf({ ...SEMYONOV, login: 'kiosk1' })).to.equal(200);
    await clerk.post(`${url}/close`, { reason: 'Переехал' });
    expect(await statusOf(SEMYONOV)).to.equal(403);
    expect(textOf(await clerk.submit(`${url}/reopen`))).to.match(
      /Reopened a card.*Closed a card registrar \(console\) Переехал.*refused.*issued.*kiosk1/,
    );
  });

  it('people whose data differ are merged only after the clerk confirms having checked', async () => {
    const pair = { into: card(8), from: person(7) };
    expect(textOf(await clerk.post('/admin/duplicates/merge', pair))).to.contain('These differ: first name');
    expect(await statusOf(TWINS)).to.equal(404);
    await clerk.post('/admin/duplicates/merge', { ...pair, checked: 'true' });
    expect(await statusOf(TWINS)).to.equal(200);
    await clerk.post(`/admin/cards/${card(9)}/move-out`);
    expect(await statusOf(TWINS)).to.equal(404);
  });

  const EXPLANATIONS = [
    [PETROVA, /A token would be issued.*Policy and birthday.*Петрова-Водкина.*Филиал.*chosen.*Answer 200/],
    [WRONG_BIRTHDAY, /Nobody was found.*Семёнов.*Fits: policy Differs: birthday.*Answer 404/],
    [TWINS, /Several people fit.*Близнецова.*Близнецова/],
    [CLOSED, /The card is closed.*Закрытов.*closed.*Answer 403/],
    [{ ...SEMYONOV, lpuId: '0500201' }, /No card in this host.*have no cards in this host/],
    [{ ...SEMYONOV, birthday: '02.05.83' }, /Wrong parameters.*did not get this far.*двумя цифрами/],
    [{ ...TWINS, lpuId: 'cod', epgu: 'true', n: 'Алла' }, /would be issued.*FER rule 4/],
  ];
  it('"Why refused?" shows each step, and neither issues, records nor counts anything', async () => {
    for (const [query, steps] of EXPLANATIONS) expect(await explain(query)).to.match(steps);
    expect(await service.sql('select from issuance_history union all select from throttle_counters')).to.eql([]);
  });

  it("it goes by the application's settings, without needing its secret or showing its GUID", async () => {
    await service.configure('DoctorDesk', { doctor: 'allowed', requiresSecret: true, networks: ['192.0.2.0/24'] });
    const query = { ...SEMYONOV, application: '5' };
    expect(await explain(query)).to.contain('would be issued');
    expect(await explain({ ...query, address: '198.51.100.1' })).to.contain('The address is not allowed');
    expect((await clerk.get('/admin/explain')).text).not.to.contain(DOCTOR_DESK);
  });

  it('a clerk sees what is locked and unlocks a patient, but only an administrator an address', async () => {
    await times(10, () => service.token(WRONG_BIRTHDAY));
    expect(await explain(SEMYONOV)).to.contain('Too many attempts');
    expect(await clerk.read('/admin/locks')).to.match(/policy \*+0011 Internet 10/);
    await clerk.post(`/admin/cards/${card(1)}/unlock`);
    expect(await statusOf(SEMYONOV)).to.equal(200);

    await times(2, () => service.token(WRONG_BIRTHDAY));
    const [{ key }] = await service.tokens.lockouts.list({ lpuIds: undefined }, 1);
    expect([(await clerk.post('/admin/locks/unlock', { key })).status, await statusOf(SEMYONOV)]).to.eql([403, 429]);
    await (await signedIn(service)).post('/admin/locks/unlock', { key });
    expect(await statusOf(SEMYONOV)).to.equal(200);
  });
});
