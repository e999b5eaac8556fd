import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { cardUrl, useDesk } from '../support/desk';
import { A, B, daysAgo, enp, MAN, WOMAN } from '../support/people';
import { card, person } from '../support/sample';

describe('finding and reading a card', () => {
  let service, clerk;
  useDesk((...given) => ([service, clerk] = given));

  const search = (q) => clerk.send('get', '/admin/cards', { q });
  const lastLogged = async () => (await service.staffLog.find(WHOLE_REGION, {}, { order: 'desc', limit: 1 }))[0];
  const explain = (query) => clerk.send('get', '/admin/explain', { lpuId: A, ...query });
  const PASSPORT = { s_doc: '4611', n_doc: '305718' };

  it('shows nobody until something is searched for or filtered', async () => {
    await service.load([1, A, MAN]);
    for (const query of ['', '?q=+&lpu=&status=', '?page=1'])
      expect((await clerk.open(`/admin/cards${query}`)).rows()).to.eql([]);
    for (const query of [`lpu=${A}`, 'status=open'])
      expect((await clerk.open(`/admin/cards?${query}`)).rows()).to.have.length(1);
  });

  it("masks numbers in lists, and has them all whole on the card's own page", async () => {
    await service.load([1, A, { ...MAN, ...PASSPORT }], [1, A, { ...MAN, enp: enp(11) }]);
    for (const { html, text } of [await search('Громов'), await explain({ mkab: card(1) })]) {
      expect(text).to.contain(`policy ************${MAN.enp.slice(-4)}`);
      expect(html).not.to.match(/509997|910-?4|305718/);
    }
    expect((await clerk.open(cardUrl(1))).facts).to.include({
      'Unified policy (ЕНП)': `${enp(1)} ${enp(11)}`,
      'Passport or certificate': '4611 305718',
    });
  });

  it('logs the cards that a search showed, with the typed name and birthday but no number', async () => {
    await service.load([1, A, MAN], [2, A, WOMAN]);
    await search('Громов 04.03.1971');
    expect((await lastLogged()).facts).to.eql({ text: 'Громов 04.03.1971', found: 1, cards: [card(1)] });
    const LOGGED = {
      '910-400-001 23': '**********1 23',
      'Громов 4611 305718': 'Громов ********718',
      'ВМ 04031971': 'ВМ ******71',
      '4611 04.03.1971': '***********1971',
    };
    for (const [typed, logged] of Object.entries(LOGGED)) {
      await search(typed);
      expect((await lastLogged()).facts.text).to.equal(logged);
    }
  });

  it("lists the patient's refusals with advice, also those that name nobody, and no one else's", async () => {
    const twin = { ...MAN, enp: enp(21), snils: '' };
    await service.load(
      [21, A, twin],
      [22, A, { ...twin, name: 'Фёдор' }],
      [23, A, { ...WOMAN, enp: enp(21), closed: '1' }],
    );
    await service.asks({ ...twin, birthday: '1971-03-05' });
    await service.asks(twin);
    await service.asks(twin);
    await service.ask({ mkab: card(21) }, B);
    expect(await service.asks({ ...WOMAN, enp: enp(21) })).to.equal('card_closed');
    await service.asks({ ...twin, enp: enp(22) });
    const rows = (await clerk.open(cardUrl(21))).rows('.refusals');
    expect(rows[1].Time).to.contain('2 times in all');
    expect(rows.map((row) => `${row.Reason}: ${row['What to do']}`).join('\n')).to.match(
      /^No card in this host.*Add a card.*\nSeveral people fit.*merge them.*\nThe number fits.*birthday or name did not fit.*$/,
    );
  });

  it('says that a GUID is made up, and leads from a replaced card to its successor', async () => {
    await service.load([undefined, A, MAN]);
    const madeUp = await (await search('Громов')).follow('Громов Илья Олегович');
    expect(madeUp.facts['Card GUID']).to.contain('We made it up');
    await service.load([1, A, MAN]);
    const replaced = await clerk.open(madeUp.path);
    expect([replaced.facts.Status, replaced.texts('main button')]).to.eql(['replaced', []]);
    expect((await replaced.follow('Open the new card')).path).to.equal(cardUrl(1));
  });

  it('shows a conflict, leads to its question, and moves the stranger out', async () => {
    await service.load([1, A, { ...MAN, personguid: person(1) }], [2, B, { ...WOMAN, personguid: person(1) }]);
    const page = await clerk.open(cardUrl(2));
    expect(page.facts.Status).to.equal('open conflict');
    expect((await page.follow('Conflict')).text).to.contain('These differ: birthday, first name');
    const moved = await page.press('Move the card out');
    expect(moved.facts).to.include({ Status: 'open', 'Person GUID that the card states': person(1) });
    expect((await moved.press('Undo')).facts.Status).to.equal('open conflict');
  });

  it('enters a death for all the cards, and refuses an impossible date', async () => {
    await service.load([1, A, MAN], [2, B, MAN]);
    const page = await clerk.open(cardUrl(1));
    for (const died of [daysAgo(-2), '01.01.1970']) {
      expect((await page.press('Enter the death', { died, grounds: 'ЗАГС' })).errors).to.have.keys('died');
    }
    await page.press('Enter the death', { died: '05.06.2020', grounds: 'ЗАГС' });
    expect(await service.asks(MAN, B)).to.equal('deceased');
  });

  it("overrules a wrong death from any of the patient's cards, even if the file repeats it", async () => {
    const rows = [
      [1, A, MAN],
      [2, B, { ...MAN, died: '2020-06-05' }],
    ];
    await service.load(...rows);
    expect((await explain({ mkab: card(1) })).text).to.match(/recorded as deceased.*closes them all/);
    await (await clerk.open(cardUrl(1))).press('Overrule the death', { grounds: 'Пришёл с паспортом' });
    await service.load(...rows);
    expect(await service.asks(MAN)).to.equal(card(1));
  });

  it('"Why refused?" tells of a conflict, a parent\'s passport and fillers in plain words', async () => {
    const baby = { family: 'Лесная', name: 'Ада', birthday: daysAgo(90), ...PASSPORT, enp: enp(30) };
    const crowd = [...Array(11).keys()].map((at) => [at + 10, B, { enp: enp(31), birthday: `19${50 + at}-01-05` }]);
    await service.load(
      [1, A, { ...MAN, personguid: person(1) }],
      [2, B, { ...WOMAN, personguid: person(1) }],
      [3, A, baby],
      ...crowd,
    );
    const NOTES = [
      [{ personguid: person(1) }, /contradict each other.*each card answers only for itself/],
      [PASSPORT, /Nobody was found.*child under 14, so it is a parent's/],
      [{ s_doc: '1111', n_doc: '111111' }, /one repeated digit is a filler/],
      [{ n_pol: '123456789', birthday: MAN.birthday }, /Policy: the number looks like a filler/],
      [{ n_pol: enp(31), birthday: '1950-01-05' }, /more than ten birthdays/],
    ];
    for (const [query, words] of NOTES) expect((await explain(query)).texts('[role=status]')[0]).to.match(words);
    expect((await explain({ n_pol: baby.enp, birthday: baby.birthday })).texts('.note')).to.eql([]);
  });
});
