import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { markMissing } from '../../app/registry/changes/missing';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { importCards, typedCard } from '../support/imports';
import { A, A2, B, daysAgo, emptyRegistry, enp, MAN, snils, startRegistry, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';
import { failureOf } from '../support/wait';

const PASSPORT = { s_doc: '4605', n_doc: '700101' };

describe('who is who, as cards change', () => {
  let service, verifier, load, ask, asks, personOf;
  perSuite(async () => {
    service = await startRegistry();
    verifier = await service.application();
    ({ load, ask, asks, personOf } = service);
  });
  beforeEach(() => emptyRegistry(service));

  const tokenOf = async (who, lpu) =>
    (await service.token({ n_pol: who.enp, birthday: who.birthday }, { lpu })).body.token;
  const isActive = async (token) => (await service.introspect(token, verifier)).body.active;
  const goMissing = (...numbers) =>
    service.db.bulk.transaction((trx) =>
      markMissing(trx, numbers.map(card), { scope: WHOLE_REGION, actor: TESTER, today: daysAgo(0) }),
    );

  for (const [rewritten, kept] of [
    [11, 10],
    [10, 11],
  ]) {
    it(`a man's ${rewritten === 10 ? 'first' : 'second'} card is rewritten as a woman's: each has only their own`, async () => {
      const lpuOf = { 10: A, 11: B };
      await load([10, A, MAN]);
      await load([11, B, MAN]);
      const guid = await asks(MAN, 'cod');
      const tokens = [await tokenOf(MAN, lpuOf[rewritten]), await tokenOf(MAN, 'cod')];
      expect(await isActive(tokens[0])).to.equal(true);

      expect(await load([rewritten, lpuOf[rewritten], WOMAN])).to.include({ parted: 1 });
      expect([await asks(MAN, lpuOf[kept]), await asks(WOMAN, lpuOf[rewritten])]).to.eql([card(kept), card(rewritten)]);
      expect([await asks(MAN, lpuOf[rewritten]), await asks(WOMAN, lpuOf[kept])]).to.eql([
        'no_card_in_host',
        'no_card_in_host',
      ]);
      expect(await Promise.all(tokens.map(isActive))).to.eql([false, false]);
      expect(await isActive(await tokenOf(WOMAN, lpuOf[rewritten]))).to.equal(true);
      expect(await asks(MAN, 'cod')).to.equal(guid);
      expect(await ask({ personguid: guid }, lpuOf[rewritten])).to.equal('no_card_in_host');
    });
  }

  it("a man's only card is rewritten: his GUIDs, passport and token do not pass to the woman", async () => {
    await load([10, A, { ...MAN, ...PASSPORT }], [11, A, { ...THIRD, personguid: person(1) }]);
    const [guid, token] = [await asks(MAN, 'cod'), await tokenOf(MAN, A)];
    await load([10, A, WOMAN], [11, A, { ...WOMAN, enp: enp(9), snils: snils(9) }]);
    for (const query of [{ personguid: guid }, { personguid: person(1) }, PASSPORT]) {
      expect(await ask(query)).to.equal('not_found');
    }
    expect(await isActive(token)).to.equal(false);
  });

  it('an ordinary correction leaves tokens active', async () => {
    await load([10, A, MAN], [11, B, MAN]);
    const token = await tokenOf(MAN, 'cod');
    await load([10, A, { ...MAN, enp: enp(8) }], [12, A2, MAN]);
    expect(await isActive(token)).to.equal(true);
  });

  it("a card arrives with a stranger's person GUID: each card answers only for itself", async () => {
    await load([10, A, { ...MAN, personguid: person(1) }]);
    const token = await tokenOf(MAN, 'cod');
    expect(await load([11, A, { ...WOMAN, personguid: person(1) }])).to.include({ conflicts: 1 });
    await load([12, B, { ...WOMAN, personguid: person(1) }]);
    expect([await asks(MAN), await asks(WOMAN), await asks(MAN, B)]).to.eql([card(10), card(11), 'conflict']);
    expect(await ask({ n_pol: MAN.enp, birthday: WOMAN.birthday })).to.equal('conflict');
    expect([await asks(MAN, 'cod'), await ask({ personguid: person(1) })]).to.eql(['conflict', 'conflict']);
    expect([await ask({ mkab: card(11) }), await ask({ mkab: card(10) }, B)]).to.eql([card(11), 'conflict']);
    expect(await isActive(token)).to.equal(false);
    expect((await service.queue()).map(({ kind }) => kind)).to.eql(['conflict']);

    await load([11, A, { ...WOMAN, personguid: person(2) }], [12, B, { ...WOMAN, personguid: '' }]);
    expect([await asks(MAN, 'cod'), await asks(WOMAN, 'cod')]).to.eql([person(1), person(2)]);
    expect(await service.queue()).to.eql([]);
  });

  it("a row without mkab that has a stranger's person GUID does not overwrite his card", async () => {
    await load([null, A, { ...MAN, personguid: person(1) }]);
    const his = await asks(MAN);
    expect(await load([null, A, { ...WOMAN, personguid: person(1) }])).to.include({ added: 1, changed: 0 });
    expect(await asks(MAN)).to.equal(his);
  });

  it('the door refuses a wrong link, even one that is stored as a person', async () => {
    await load([10, A, MAN], [11, B, WOMAN]);
    await service.sql(
      `update cards set person_guid = '${person(1)}'; update card_numbers set person_guid = '${person(1)}'`,
    );
    expect([await asks(MAN, B), await asks(MAN, A), await asks(MAN, 'cod')]).to.eql(['conflict', card(10), 'conflict']);
  });

  it("a mother's passport on her baby's card opens only her own", async () => {
    const baby = { family: WOMAN.family, name: 'Лев', birthday: daysAgo(100), enp: enp(5), ...PASSPORT };
    await load([10, B, { ...WOMAN, ...PASSPORT }], [11, A, baby]);
    expect([await ask(PASSPORT, A), await ask(PASSPORT, B)]).to.eql(['no_card_in_host', card(10)]);
    await load([11, A, { ...baby, birthday: daysAgo(15 * 365) }]);
    expect([await ask(PASSPORT, A), await ask(PASSPORT, B)]).to.eql(['ambiguous', 'ambiguous']);
  });

  it('a filler answers for nobody once a second card in the region has it with that birthday', async () => {
    const namesake = { family: MAN.family, name: MAN.name, birthday: MAN.birthday, snils: '999-999-999 99' };
    const query = { snils: namesake.snils, birthday: MAN.birthday };
    await load([10, A, { ...namesake, enp: enp(6) }]);
    expect(await ask(query)).to.equal(card(10));
    await load([11, B, { ...namesake, enp: enp(7) }]);
    expect([await ask(query, A), await ask(query, B)]).to.eql(['ambiguous', 'ambiguous']);
  });

  it("a passport that was typed on a stranger's card opens neither, even where only one of them has a card", async () => {
    const passport = { s_doc: '4605', n_doc: '700101' };
    await load(
      [10, A, { ...MAN, ...passport, personguid: person(50) }],
      [11, B, { ...WOMAN, ...passport, personguid: person(50) }],
    );
    expect([await ask(passport, A), await ask(passport, B)]).to.eql(['ambiguous', 'ambiguous']);
  });

  it("a twin does not get her sister's card in a host where she has none herself", async () => {
    const twin = { family: WOMAN.family, birthday: daysAgo(100), enp: WOMAN.enp };
    await load([10, A, { ...twin, name: 'Анна' }], [11, B, { ...twin, name: 'Алла' }], [12, B, WOMAN]);
    expect([await asks(twin, A), await asks(twin, B), await asks(WOMAN, B)]).to.eql([
      'ambiguous',
      'ambiguous',
      card(12),
    ]);
    await goMissing(12);
    await load(
      [10, A, { ...twin, name: 'Анна', snils: snils(5) }],
      [11, B, { ...twin, name: 'Алла', snils: snils(6) }],
    );
    expect([await asks(twin, A), await ask({ snils: snils(5), birthday: twin.birthday })]).to.eql([
      'ambiguous',
      card(10),
    ]);
  });

  it("a mother does not get her baby's ЦОД token by its family name", async () => {
    await load([10, A, { ...WOMAN, name: 'Лев', patronymic: '', birthday: daysAgo(100) }]);
    const query = { epgu: 1, n_pol: WOMAN.enp, snils: WOMAN.snils, f: WOMAN.family, birthday: WOMAN.birthday };
    expect(await ask({ ...query, n: WOMAN.name }, 'cod')).to.equal('not_found');
    expect(await ask({ ...query, n: 'Лев' }, 'cod')).to.equal(await personOf(10));
  });

  it('three cards that agree through the third are one person in all six orders', async () => {
    const rows = [
      [10, A, { ...MAN, snils: '' }],
      [11, B, { ...MAN, enp: '' }],
      [12, A2, MAN],
    ];
    for (const order of ['012', '021', '102', '120', '201', '210']) {
      await emptyRegistry(service);
      const guids = [];
      for (const at of order) {
        await load(rows[at]);
        guids.push(await personOf(rows[at][0]));
      }
      expect(await asks(MAN, B), order).to.equal(card(11));
      for (const personguid of guids) expect(await ask({ personguid }, 'cod'), order).to.equal(guids[0]);
    }
  });

  it('a card that fits either of two people with different СНИЛС joins neither', async () => {
    await load([10, A, MAN], [11, B, { ...MAN, snils: '' }]);
    await load([12, A2, { ...MAN, snils: snils(7) }]);
    expect(new Set([await personOf(10), await personOf(11), await personOf(12)]).size).to.equal(3);
    await load([12, A2, MAN]);
    expect(new Set([await personOf(10), await personOf(11), await personOf(12)]).size).to.equal(1);
  });

  it('correcting a birthday makes two cards one person, and a passing mistake leaves no trace', async () => {
    await load([10, A, MAN]);
    await load([11, A, { ...MAN, birthday: '1971-04-03' }]);
    const guid = await asks(MAN, 'cod');
    expect(await load([11, A, MAN])).to.include({ joined: 1 });
    expect(await asks(MAN)).to.equal(card(10));
    await load([10, A, { ...MAN, name: 'Ильяс' }]);
    await load([10, A, MAN]);
    expect(await asks(MAN, 'cod')).to.equal(guid);
  });

  it('linked cards adopt a person GUID that one of them gains, and give it up with it', async () => {
    await load([10, A, MAN], [11, B, MAN]);
    const guid = await asks(MAN, 'cod');
    await load([11, B, { ...MAN, personguid: person(1) }]);
    expect([await asks(MAN, 'cod'), await ask({ personguid: guid }, 'cod')]).to.eql([person(1), person(1)]);
    await load([11, B, { ...MAN, personguid: '' }]);
    expect([await asks(MAN, 'cod'), await ask({ personguid: person(1) }, 'cod')]).to.eql([guid, 'not_found']);
  });

  it('a card that states a GUID that we made up joins its owner', async () => {
    await load([10, A, MAN]);
    await load([11, B, { ...MAN, enp: '', snils: '', personguid: await personOf(10) }]);
    expect(await asks(MAN, B)).to.equal(card(11));
  });

  it('a real mkab replaces the made-up card, whose GUID and other numbers keep working', async () => {
    await load([null, A, MAN]);
    const [madeUp, guid, token] = [await asks(MAN), await asks(MAN, 'cod'), await tokenOf(MAN, A)];
    const withoutSnils = { family: MAN.family, name: MAN.name, birthday: MAN.birthday, enp: MAN.enp };
    expect(await load([10, A, withoutSnils])).to.include({ added: 0, changed: 1 });
    expect([await ask({ mkab: madeUp }), await ask({ snils: MAN.snils, birthday: MAN.birthday })]).to.eql([
      card(10),
      card(10),
    ]);
    expect([await asks(MAN, 'cod'), await isActive(token)]).to.eql([guid, true]);
    expect(await load([null, A, MAN])).to.include({ added: 0, changed: 0 });

    await load([10, A, { ...MAN, closed: 1 }]);
    expect([await asks(MAN), await ask({ mkab: madeUp })]).to.eql(['card_closed', 'card_closed']);
  });

  it("a clerk's correction stands until the file gives another value than before", async () => {
    const child = { ...MAN, birthday: daysAgo(900), ...PASSPORT };
    for (const number of [10, null]) {
      await emptyRegistry(service);
      await load([number, A, child]);
      const guid = await asks(child);
      await service.cards.correct(WHOLE_REGION, TESTER, guid, { document: null, birthday: daysAgo(901) });
      expect(await load([number, A, child])).to.include({ added: 0, changed: 0 });
      expect(await load([number, A, { ...child, enp: enp(6) }])).to.include({ added: 0, changed: 1 });
      expect((await typedCard(service, guid)).document).to.equal(undefined);
      await load([number, A, { ...child, n_doc: '700102' }]);
      expect(await typedCard(service, guid)).to.deep.include({
        document: [{ series: '4605', number: '700102' }],
        birthday: daysAgo(901),
      });
    }
  });

  it("a row without mkab corrects no child's card, and no card that is another row's", async () => {
    const child = { ...MAN, birthday: daysAgo(900), snils: '' };
    await load([null, A, child], [null, A, WOMAN]);
    expect(await load([null, A, { ...child, name: 'Олег' }])).to.include({ added: 1, changed: 0 });
    expect(await load([null, A, WOMAN], [null, A, { ...WOMAN, name: 'Зоя' }])).to.include({ added: 1, changed: 0 });
  });

  it('unnamed twins without mkab stay two cards, however often their file comes', async () => {
    const twin = [null, A, { family: 'Котова', name: 'Девочка', birthday: daysAgo(3), enp: enp(4) }];
    expect(await load(twin, twin)).to.include({ added: 2 });
    expect(await load(twin, twin)).to.include({ added: 0, changed: 0 });
    expect(await asks(twin[2])).to.equal('ambiguous');
  });

  it('a date of death closes the person everywhere, later cards too, until a clerk overrules it', async () => {
    await load([10, A, { ...MAN, died: '2020-01-02' }]);
    await load([11, B, MAN]);
    expect([await asks(MAN, B), await asks(MAN, 'cod')]).to.eql(['deceased', 'deceased']);
    await service.people.setDeath(WHOLE_REGION, TESTER, card(11), null, 'He came to the desk');
    await load([10, A, { ...MAN, died: '2020-01-02' }]);
    const token = await tokenOf(MAN, B);
    expect(await isActive(token)).to.equal(true);
    await service.people.setDeath(WHOLE_REGION, TESTER, card(10), daysAgo(1), undefined);
    expect([await asks(MAN, B), await isActive(token)]).to.eql(['deceased', false]);
  });

  it('a closing date closes the card when it comes', async () => {
    await load([10, A, { ...MAN, closed: daysAgo(-5) }], [11, A, { ...WOMAN, closed: daysAgo(5) }]);
    await service.cards.closeDue();
    expect([await asks(MAN), await asks(WOMAN)]).to.eql([card(10), 'card_closed']);
    await service.sql(
      `update cards set closes_on = $1::text::date, stated = jsonb_set(stated::jsonb, '{closed}', to_jsonb($1::text))`,
      [daysAgo(1)],
    );
    await service.cards.closeDue();
    expect(await asks(MAN)).to.equal('card_closed');
  });

  it('a missing card answers as if it did not exist, leaves its GUID to its person, and comes back', async () => {
    await load([10, A, MAN]);
    await load([11, B, MAN]);
    const guid = await asks(MAN, 'cod');
    await goMissing(10);
    expect([await asks(MAN), await ask({ mkab: card(10) }), await asks(MAN, 'cod')]).to.eql([
      'no_card_in_host',
      'not_found',
      guid,
    ]);
    expect(await load([10, A, MAN])).to.include({ added: 0, changed: 1 });
    expect([await asks(MAN), await asks(MAN, 'cod')]).to.eql([card(10), guid]);
  });

  it('a number is a filler while it stands beside more than ten birthdays, and no longer', async () => {
    const shared = { enp: enp(50), snils: '' };
    const strangers = Array.from({ length: 10 }, (_, at) => [20 + at, A2, { ...shared, birthday: `195${at}-01-02` }]);
    await load([10, A, { ...MAN, ...shared }], [11, B, { ...MAN, ...shared }], ...strangers.slice(1));
    expect(await personOf(10)).to.equal(await personOf(11));
    expect((await load(strangers[0])).warnings.join()).to.contain('more than ten birthdays');
    expect(await personOf(10)).not.to.equal(await personOf(11));
    expect(await asks({ ...MAN, ...shared })).to.equal('not_found');

    await load([12, A, WOMAN]);
    expect(await ask({ n_pol: shared.enp, snils: WOMAN.snils, birthday: WOMAN.birthday })).to.equal(card(12));
    expect((await service.lastRow()).method).to.equal('snils');

    await goMissing(29);
    expect(await personOf(10)).to.equal(await personOf(11));
    expect(await asks({ ...MAN, ...shared })).to.equal(card(10));
  });

  it('a filler finds its one holder, and gives way to a later set that is sound', async () => {
    await load([10, A, { ...MAN, enp: '', s_pol: '1111', n_pol: '11111111' }], [11, A, WOMAN]);
    const filler = { s_pol: '1111', n_pol: '11111111' };
    expect(await ask({ ...filler, birthday: MAN.birthday })).to.equal(card(10));
    for (const policy of [filler, { n_pol: '0000000000000000' }, { n_pol: '123456789' }]) {
      expect(await ask({ ...policy, snils: WOMAN.snils, birthday: WOMAN.birthday })).to.equal(card(11));
    }
  });

  it('failures beside a filler lock out nobody else who sends it', async () => {
    await load([10, A, WOMAN]);
    const query = { epgu: 1, n_pol: '1111111111111111', birthday: WOMAN.birthday, n: WOMAN.name };
    for (let stranger = 0; stranger < 11; stranger++) {
      expect(await ask({ ...query, snils: snils(100 + stranger) }, 'cod')).to.equal('not_found');
    }
    expect(await ask({ ...query, snils: WOMAN.snils }, 'cod')).to.equal(await personOf(10));
  });

  it("among equal cards, one with the request's number comes first", async () => {
    await load([10, A, { ...MAN, enp: enp(6) }], [11, A, MAN]);
    expect([await asks(MAN), await asks({ ...MAN, enp: enp(6) })]).to.eql([card(11), card(10)]);
  });

  it('a preview counts the people that it would join, and writes nothing', async () => {
    await load([10, A, { ...MAN, snils: '' }], [11, B, { ...MAN, enp: '' }]);
    expect(await importCards(service, [{ ...MAN, lpu: A2 }], { dryRun: true })).to.include({ added: 1, joined: 1 });
    expect(await personOf(10)).not.to.equal(await personOf(11));
  });

  it("a clerk's new card for a patient who has one in that ЛПУ is refused, and changes nothing", async () => {
    await load([10, A, MAN]);
    const { lpuId, birthday, family, name, snils: numbers } = await service.stored(10);
    const adding = service.cards.add(WHOLE_REGION, TESTER, {
      lpuId,
      birthday,
      family: `${family}а`,
      name,
      snils: numbers,
    });
    expect((await failureOf(adding)).message).to.contain('already has a card');
    expect((await service.stored(10)).family).to.equal(family);
  });
});
