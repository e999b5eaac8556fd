import { expect } from 'chai';
import { typedCard } from '../support/imports';
import { cardUrl, guidOn, useDesk } from '../support/desk';
import { A, A2, B, daysAgo, enp, MAN, snils, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';

describe("a card's form", () => {
  let service, clerk;
  useDesk((...given) => ([service, clerk] = given));

  const edit = (number) => clerk.open(`${cardUrl(number)}/edit`);
  const copyOf = async (number) => (await clerk.open(cardUrl(number))).follow('Add a card in another clinic');
  const personOn = async (page) => (await typedCard(service, guidOn(page))).person;
  const cardCount = async () => (await service.sql('select from cards')).length;
  const withEnp = (number) => ({ ...MAN, enp: enp(number) });

  describe('for a card with several numbers of a kind', () => {
    beforeEach(() => service.load(...[1, 11, 12].map((number) => [1, A, withEnp(number)])));
    async function answers() {
      const given = [];
      for (const number of [1, 11, 12, 13]) given.push(await service.asks(withEnp(number)));
      return given;
    }

    it('corrects nothing when it is saved as it is', async () => {
      await (await edit(1)).press('Save');
      expect((await service.stored(1)).corrected).to.equal(null);
    });

    it('removes one number, adds another and keeps the rest', async () => {
      await (await edit(1)).press('Save', { enp_2: '', enp_4: enp(13) });
      expect(await answers()).to.eql([card(1), 'not_found', card(1), card(1)]);
    });

    it('keeps the further numbers when a script posts only the first', async () => {
      await clerk.post(`${cardUrl(1)}/edit`, { ...withEnp(13), lpu: A });
      expect(await answers()).to.eql(['not_found', card(1), card(1), card(1)]);
    });

    it('shows a mistake beside the very input that has it', async () => {
      const page = await (await edit(1)).press('Save', { snils_4: '123' });
      expect(page.errors).to.have.keys('snils_4');
      expect(page.form().values).to.include({ snils_4: '123', enp_3: enp(12) });
    });
  });

  it('shows that someone has corrected the ЕНП meanwhile, and loses neither change', async () => {
    await service.load([1, A, MAN]);
    const opened = await edit(1);
    await (await edit(1)).press('Save', { enp: enp(11), lpu: A2 });
    const stale = await opened.press('Save', { patronymic: 'Игоревич', lpu: A });
    expect(stale.status).to.equal(409);
    expect(stale.rows('.changes').map((row) => row['Is now'])).to.eql([
      'Филиал городской поликлиники № 1 (500102)',
      enp(11),
    ]);
    await stale.press('Save');
    expect(await service.stored(1)).to.deep.include({ patronymic: 'Игоревич', enp: [{ number: enp(11) }], lpuId: 2 });
  });

  it("keeps a parent's passport off a child's card when the same file comes again", async () => {
    const row = [1, A, { ...MAN, birthday: daysAgo(900), s_doc: '4611', n_doc: '305718' }];
    await service.load(row);
    await (await edit(1)).press('Save', { s_doc: '', n_doc: '' });
    await service.load(row);
    const page = await clerk.open(cardUrl(1));
    expect(page.facts['Passport or certificate']).to.equal('—');
    expect(page.rows('.corrections').map(Object.values)).to.eql([['Passport or certificate', '4611 305718', '—']]);
  });

  it('warns of fillers, common numbers, stand-ins and check digits, and still saves', async () => {
    const common = { s_doc: '4611', n_doc: '305718' };
    await service.load(
      ...[...Array(11).keys()].map((at) => [at + 2, B, { ...common, birthday: `19${50 + at}-01-05` }]),
    );
    const typed = { lpu: A, family: 'Орлова', name: 'Девочка', birthday: '01.01.1900', n_pol: '1111111', ...common };
    const page = await (
      await clerk.open('/admin/cards/new')
    ).press('Save', {
      ...typed,
      snils_2: '900-100-201 95',
      personguid: '11111111-1111-1111-1111-111111111111',
    });
    expect(page.notice).to.equal('The card is added');
    expect(page.texts('[role=status] p').join('\n')).to.match(
      /First name: .*stand-in.*\n.*Birthday: .*\n.*Policy number: .*filler.*\n.*SNILS: .*check digit.*\n.*ten birthdays.*\n.*Person GUID: .*filler/,
    );
  });

  describe('"Add a card in another clinic"', () => {
    const NO_NUMBERS = { enp: '', snils: '' };

    it('joins the same person when left as it is, even if the card has only a person GUID', async () => {
      await service.load([1, A, { ...MAN, ...NO_NUMBERS, personguid: person(1) }], [2, A, WOMAN]);
      const his = await (await copyOf(1)).press('Save', { lpu: B });
      expect(await service.ask({ personguid: person(1) }, B)).to.equal(guidOn(his));
      const hers = await (await copyOf(2)).press('Save', { lpu: B });
      expect(await personOn(hers)).to.equal(await service.personOf(2));
    });

    const RELATIVES = {
      'a wife': [MAN, WOMAN],
      'a twin on the same policy': [{ ...MAN, snils: '' }, { name: 'Фёдор' }],
      'an unnamed twin': [{ ...MAN, snils: '', name: 'Мальчик' }, { snils: snils(9) }],
      'a namesake with numbers of his own': [MAN, { enp: enp(9), snils: snils(9) }],
    };
    for (const [relative, [original, typed]] of Object.entries(RELATIVES)) {
      it(`makes a new person when typed over with ${relative}`, async () => {
        await service.load([1, A, { ...original, personguid: person(1) }]);
        const page = await (await copyOf(1)).press('Save', { ...typed, lpu: B });
        expect(page.notice).to.contain('added as another person');
        expect(await service.ask({ personguid: person(1) }, B)).to.equal('no_card_in_host');
      });
    }

    it('keeps the copy with its original when a merge of the original is undone', async () => {
      await service.load([1, A, MAN], [2, A, { ...WOMAN, ...NO_NUMBERS, personguid: person(2) }]);
      await service.merge(2, 1);
      const copy = await (await copyOf(1)).press('Save', { lpu: B });
      await service.undo(2);
      expect(await personOn(copy))
        .to.equal(await service.personOf(1))
        .and.not.equal(person(2));
    });
  });

  describe('with a typed person GUID', () => {
    beforeEach(() => service.load([1, A, { ...MAN, personguid: person(1) }]));
    const add = async (values) =>
      (await clerk.open('/admin/cards/new')).press('Save', { ...values, lpu: B, personguid: person(1) });

    it('joins that person at once if nothing differs', async () => {
      expect(await personOn(await add({ ...MAN, enp: '', snils: '' }))).to.equal(person(1));
    });

    it("adds nothing until the clerk confirms the differences, which then stand as a merge's", async () => {
      const asked = await add(WOMAN);
      expect([asked.status, await cardCount()]).to.eql([400, 1]);
      expect(asked.text).to.contain('Громов Илья');
      const added = await asked.press('Save', { checked: 'true' });
      expect(added.rows('.decisions')[0].Decision).to.contain('The same person');
      expect(await service.ask({ personguid: person(1) }, 'cod')).not.to.equal('conflict');
      expect(await service.queue()).to.eql([]);
    });

    it('does not carry the confirmation over to another GUID', async () => {
      await service.load([3, A, { ...THIRD, personguid: person(3) }]);
      const again = await (await add(WOMAN)).press('Save', { checked: 'true', personguid: person(3) });
      expect([again.status, again.form().values.checked]).to.eql([400, undefined]);
      expect(again.text).to.contain('Шаров Глеб');
    });

    it('asks the same of a correction', async () => {
      await service.load([3, B, THIRD]);
      const asked = await (await edit(3)).press('Save', { personguid: person(1) });
      expect(asked.errors).to.have.keys('checked');
      expect(await service.personOf(3)).not.to.equal(person(1));
      await asked.press('Save', { checked: 'true' });
      expect(await service.stored(3)).to.include({ person: person(1), conflict: 'confirmed' });
    });

    it('ends a conflict by taking a wrong GUID off a card', async () => {
      await service.load([2, B, { ...WOMAN, personguid: person(1) }]);
      await (await edit(2)).press('Save', { personguid: '' });
      expect([await service.personOf(1), await service.queue()]).to.eql([person(1), []]);
      expect(await service.personOf(2)).not.to.equal(person(1));
    });
  });
});
