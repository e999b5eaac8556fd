import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { lockRegistry } from '../../app/registry/changes/lock';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { hostWithTable } from '../support/host-table';
import { importCards, importFile, typedCard } from '../support/imports';
import { holding, whenBlocked } from '../support/locks';
import { A, A2, B, daysAgo, emptyRegistry, enp, MAN, snils, startRegistry, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';

const PASSPORT = { s_doc: '4605', n_doc: '700101' };
const TYPED_PASSPORT = { document: [{ series: '4605', number: '700101' }] };
const NAMES = ['family', 'name', 'patronymic', 'birthday'];
const WITHOUT_MKAB = [...NAMES, 'enp', 'snils', 'closed'];
const WITH_MKAB = ['mkab', ...WITHOUT_MKAB];

describe('when several write to one card', () => {
  let service, host, push, load, ask, asks;
  perSuite(async () => {
    service = await startRegistry();
    host = await hostWithTable(service, A);
    ({ load, ask, asks } = service);
    const { guid, secret } = await service.application({ updatesRegistry: true });
    push = async (...cards) => (await service.http.put('/api/v2/registry/cards').auth(guid, secret).send(cards)).body;
  });
  beforeEach(async () => {
    await host.reset();
    await emptyRegistry(service);
  });

  const correct = (guid, patch) => service.cards.correct(WHOLE_REGION, TESTER, guid, patch);
  const close = (guid) => service.cards.close(WHOLE_REGION, TESTER, guid, 'moved away');
  const enterDeath = (guid) => service.people.setDeath(WHOLE_REGION, TESTER, guid, daysAgo(3), undefined);
  const revert = (which = 'last') => service.imports.revert(TESTER, which);
  const lastImport = async () => (await service.imports.list(0, 1))[0].id;
  const queued = async () => (await service.queue()).map(({ kind, left }) => [kind, left[0].guid]);
  const typedOver = (who) => ({ ...who, enp: [{ number: who.enp }], snils: [{ number: who.snils }] });

  /** Each makes the card say `who`, and is how the card came to be as well. */
  const WRITERS = {
    'its host': async (who) => {
      await host.put(1, { mkab: card(10), ...who });
      await host.read(WITH_MKAB);
    },
    'a file': (who) => load([10, A, who]),
    'a push': (who) => push({ mkab: card(10), lpu: A, ...who }),
    'a clerk': async (who) => ((await service.stored(10)) ? correct(card(10), typedOver(who)) : load([10, A, who])),
  };

  for (const [writer, write] of Object.entries(WRITERS)) {
    describe(`a card that ${writer} rewrites into another human`, () => {
      beforeEach(() => write(MAN));

      it("passes on neither a clerk's passport, nor a person GUID, nor a death", async () => {
        await correct(card(10), { ...TYPED_PASSPORT, personGuid: person(1) });
        expect([await ask(PASSPORT), await asks(MAN, 'cod')]).to.eql([card(10), person(1)]);
        await enterDeath(card(10));
        await write(WOMAN);
        expect([await ask(PASSPORT), await ask({ personguid: person(1) })]).to.eql(['not_found', 'not_found']);
        expect(await asks(WOMAN)).to.equal(card(10));
        expect(await asks(WOMAN, 'cod'))
          .to.equal(await service.personOf(10))
          .and.not.equal(person(1));
        expect(await queued()).to.eql([['rewritten', card(10)]]);
      });

      it('passes on no merge', async () => {
        await load([11, B, THIRD]);
        await service.merge(10, 11);
        await write(WOMAN);
        expect([await asks(WOMAN, B), await asks(THIRD, A)]).to.eql(['no_card_in_host', 'no_card_in_host']);
      });

      it('stays closed if a clerk closed it, and is in the queue until it is reopened', async () => {
        await close(card(10));
        await write(WOMAN);
        expect([await asks(WOMAN), await queued()]).to.eql(['card_closed', [['rewritten', card(10)]]]);
        await service.cards.reopen(WHOLE_REGION, TESTER, card(10));
        expect([await asks(WOMAN), await queued()]).to.eql([card(10), []]);
      });
    });
  }

  it("a clerk's entries come back with their patient after a bad night at the host", async () => {
    await WRITERS['its host'](MAN);
    await correct(card(10), TYPED_PASSPORT);
    await enterDeath(card(10));
    await WRITERS['its host'](WOMAN);
    await WRITERS['its host'](MAN);
    expect([await ask(PASSPORT), await asks(MAN), await queued()]).to.eql(['deceased', 'deceased', []]);
  });

  it("a clerk's passport does not pass to a stranger who is typed in one field at a time", async () => {
    await load([10, A, MAN]);
    await correct(card(10), TYPED_PASSPORT);
    const typed = { ...MAN };
    for (const field of Object.keys(WOMAN)) await load([10, A, Object.assign(typed, { [field]: WOMAN[field] })]);
    expect(await ask(PASSPORT)).to.equal('not_found');
  });

  it('nothing that a file says of its patient shows on a card that a clerk has typed another over', async () => {
    await load([10, A, MAN]);
    await correct(card(10), typedOver(WOMAN));
    await load([10, A, { ...MAN, ...PASSPORT, enp: enp(9), personguid: person(1) }]);
    expect([await ask(PASSPORT), await ask({ personguid: person(1) }), await asks(WOMAN)]).to.eql([
      'not_found',
      'not_found',
      card(10),
    ]);
    await enterDeath(card(10));
    const hers = { ...PASSPORT, n_doc: '700202' };
    await load([10, A, { ...WOMAN, ...hers, personguid: '' }]);
    expect(await ask(hers)).to.equal('deceased');
  });

  describe('values that are mended one after another, until they conflict with the first ones', () => {
    const MENDED = [
      [{ birthday: '1971-04-03' }, { enp: enp(50) }],
      [{ snils: snils(50) }, { enp: enp(50) }],
      [{ name: 'Игорь' }, { enp: enp(50) }],
    ];
    for (const [first, second] of MENDED) {
      const both = { ...MAN, ...first, ...second };
      const fields = Object.keys({ ...first, ...second }).join(' and ');

      it(`keep a clerk's passport, death and merge: ${fields}`, async () => {
        await load([10, A, MAN], [11, B, { ...MAN, enp: '', snils: '', n_pol: '5566778' }]);
        await service.merge(10, 11);
        await correct(card(10), TYPED_PASSPORT);
        await enterDeath(card(10));
        await load([10, A, { ...MAN, ...first }]);
        await load([10, A, both]);
        expect([await asks(both), await ask(PASSPORT)]).to.eql(['deceased', 'deceased']);
        expect(await service.personOf(10)).to.equal(await service.personOf(11));
      });

      it(`are another human if a file brings both at once: ${fields}`, async () => {
        await load([10, A, MAN], [11, B, THIRD]);
        await service.merge(10, 11);
        await correct(card(10), TYPED_PASSPORT);
        await load([10, A, both]);
        expect([await asks(both), await ask(PASSPORT)]).to.eql([card(10), 'not_found']);
        expect(await service.personOf(10)).not.to.equal(await service.personOf(11));
      });
    }

    it('keep a death if a clerk mends both at once', async () => {
      await load([10, A, { ...MAN, died: daysAgo(5) }]);
      const mended = { ...MAN, enp: enp(50), snils: snils(50) };
      expect((await correct(card(10), typedOver(mended))).rewritten).to.equal(false);
      expect(await asks(mended)).to.equal('deceased');
    });
  });

  describe('a host without mkab that gives its patients other keys', () => {
    const MOVES = {
      'new keys': { 5: MAN, 6: WOMAN },
      'keys that shift by one': { 1: THIRD, 2: MAN, 3: WOMAN },
      'swapped keys': { 1: WOMAN, 2: MAN },
      'new keys and mkab': { 5: { ...MAN, mkab: card(10) }, 6: { ...WOMAN, mkab: card(11) } },
      'swapped keys and mkab': { 2: { ...MAN, mkab: card(10) }, 1: { ...WOMAN, mkab: card(11) } },
    };
    for (const [move, rows] of Object.entries(MOVES)) {
      it(`leaves each patient their own card and entries: ${move}`, async () => {
        await host.put(1, MAN);
        await host.put(2, WOMAN);
        await host.read(WITH_MKAB);
        const hers = await asks(WOMAN);
        await correct(hers, TYPED_PASSPORT);
        await enterDeath(await asks(MAN));
        for (const key of [1, 2]) await host.delete(key);
        for (const [key, who] of Object.entries(rows)) await host.put(key, who);
        for (let sweep = 0; sweep < 2; sweep++) {
          await host.sync();
          const now = move.endsWith('mkab') ? card(11) : hers;
          const answers = [await asks(MAN), await asks(WOMAN), await ask(PASSPORT), await ask({ mkab: hers })];
          expect(answers).to.eql(['deceased', now, now, now]);
        }
      });
    }
  });

  it("a clerk's closing stays with its patient when she swaps keys with another", async () => {
    await host.put(1, MAN);
    await host.put(2, WOMAN);
    await host.read(WITHOUT_MKAB);
    const his = await asks(MAN);
    await close(await asks(WOMAN));
    await host.put(1, WOMAN);
    await host.put(2, MAN);
    await host.sync();
    expect([await asks(MAN), await asks(WOMAN)]).to.eql([his, 'card_closed']);
  });

  it("a file about a source's card's former patient does not lead their made-up GUID to the new one", async () => {
    await load([null, A, MAN]);
    const his = await asks(MAN);
    await WRITERS['its host'](MAN);
    await WRITERS['its host'](WOMAN);
    const { warnings } = await importCards(service, [{ mkab: card(10), lpu: A, ...MAN }]);
    expect(warnings.join()).to.contain('has another patient on it');
    expect(await ask({ mkab: his })).to.equal('not_found');
  });

  it("a clerk's death follows a patient to whom the host gives another GUID of its own", async () => {
    await WRITERS['its host'](MAN);
    await enterDeath(card(10));
    await host.put(1, { ...MAN, mkab: card(12) });
    await host.sync();
    expect([await asks(MAN), await ask({ mkab: card(12) })]).to.eql(['deceased', 'deceased']);
  });

  it("a death that a file added to a source's card is back after a bad night at the host", async () => {
    await WRITERS['its host'](MAN);
    await load([10, A, { ...MAN, died: daysAgo(4) }]);
    await WRITERS['its host'](WOMAN);
    expect(await asks(WOMAN)).to.equal(card(10));
    await WRITERS['its host'](MAN);
    expect(await asks(MAN)).to.equal('deceased');
    await load([10, A, { ...MAN, died: '' }]);
    expect(await asks(MAN)).to.equal(card(10));
  });

  for (const [whose, die] of Object.entries({
    "a clerk's": () => enterDeath(card(10)),
    "a file's": () => load([10, A, { ...MAN, died: daysAgo(4) }]),
  })) {
    it(`${whose} death is back when a clerk types its patient back onto the card`, async () => {
      await load([10, A, MAN]);
      await die();
      await correct(card(10), typedOver(WOMAN));
      expect(await asks(WOMAN)).to.equal(card(10));
      await correct(card(10), typedOver(MAN));
      expect(await asks(MAN)).to.equal('deceased');
    });
  }

  it("a made-up card's death stays its patient's when the real card that replaces it was another human's", async () => {
    await load([10, A, WOMAN]);
    await host.put(1, MAN);
    await host.read(WITH_MKAB);
    await importCards(service, [{ ...MAN, mkab: await asks(MAN), died: daysAgo(4) }]);
    await WRITERS['its host'](MAN);
    expect(await asks(MAN)).to.equal('deceased');
    await WRITERS['its host'](WOMAN);
    expect(await asks(WOMAN)).to.equal(card(10));
  });

  it("a file does not bring back its card once a source's first sweep has found another human's bad row there", async () => {
    await load([10, A, MAN]);
    await host.put(2, THIRD);
    await WRITERS['its host']({ ...WOMAN, birthday: null });
    await load([10, A, MAN]);
    expect(await asks(MAN)).to.equal('not_found');
  });

  describe("a card's page that was opened before a change", () => {
    const DEATH = { died: daysAgo(3), grounds: 'a certificate' };
    let clerk;
    perSuite(async () => (clerk = await signedIn(service, 'registrar', 'slow-clerk')));

    for (const [button, values] of Object.entries({ 'Enter the death': DEATH, 'Close the card': { reason: 'left' } })) {
      it(`does nothing to another human who is on the card by then: ${button}`, async () => {
        await load([10, A, MAN]);
        const page = await clerk.open(`/admin/cards/${card(10)}`);
        await load([10, A, WOMAN]);
        expect((await page.press(button, values)).text).to.contain('check that this is the same patient');
        expect(await asks(WOMAN)).to.equal(card(10));
      });
    }

    it('does not undo a decision about the patient who was on the card before', async () => {
      await load([10, A, MAN], [11, B, MAN]);
      await service.decisions.moveOut(WHOLE_REGION, TESTER, card(11));
      const page = await clerk.open(`/admin/cards/${card(10)}`);
      await load([10, A, WOMAN]);
      expect((await page.press('Undo')).text).to.contain('check that this is the same patient');
    });

    it('enters a death on the real card that has replaced a made-up one', async () => {
      await load([null, A, MAN]);
      const page = await clerk.open(`/admin/cards/${await asks(MAN)}`);
      await load([10, A, MAN]);
      await page.press('Enter the death', DEATH);
      expect(await ask({ mkab: card(10) })).to.equal('deceased');
    });
  });

  describe("a clerk's death, when its card goes", () => {
    const setDeath = (number, died) =>
      service.people.setDeath(WHOLE_REGION, TESTER, card(number), died, 'a certificate');
    const exportWithout = (...rows) =>
      importCards(service, [{ mkab: card(12), lpu: A, ...WOMAN }, ...rows], { full: true });
    const later = () => ask({ mkab: card(11) }, B);
    beforeEach(async () => {
      await load([10, A, MAN], [12, A, WOMAN]);
      await setDeath(10, daysAgo(3));
    });

    const WAYS = {
      missing: () => exportWithout(),
      'to another human in a file': () => load([10, A, THIRD]),
      'to another human whom a clerk types': () =>
        service.cards.correct(WHOLE_REGION, TESTER, card(10), {
          ...THIRD,
          enp: null,
          snils: [{ number: THIRD.snils }],
        }),
    };
    for (const [way, go] of Object.entries(WAYS)) {
      it(`${way}, stays on the patient's later card`, async () => {
        await load([11, B, MAN]);
        await go();
        expect(await later()).to.equal('deceased');
      });
    }

    it('missing, passes to a card that the same export brings', async () => {
      await exportWithout({ mkab: card(13), lpu: A, ...MAN });
      expect(await asks(MAN)).to.equal('deceased');
    });

    it('missing, passes neither to a twin with his person GUID, nor to a namesake whom a clerk has parted from him', async () => {
      const twin = { ...MAN, name: 'Пётр', snils: '' };
      await load([10, A, { ...MAN, personguid: card(99) }], [11, B, { ...twin, personguid: card(99) }], [13, B, MAN]);
      await service.decisions.moveOut(WHOLE_REGION, TESTER, card(13));
      await exportWithout();
      expect([await later(), await ask({ mkab: card(13) }, B)]).to.eql([card(11), card(13)]);
    });

    it('missing, does not keep the export from being reverted on the later card', async () => {
      await load([11, A2, MAN]);
      await exportWithout({ mkab: card(11), lpu: A2, ...MAN, ...PASSPORT });
      await service.imports.revert(TESTER, 'last');
      await setDeath(10, null);
      expect([await ask(PASSPORT), await ask({ mkab: card(11) })]).to.eql(['not_found', card(11)]);
    });

    it('missing and is overruled, does not come back with the card', async () => {
      await load([11, B, MAN]);
      await exportWithout();
      await setDeath(11, null);
      await load([10, A, MAN]);
      expect([await asks(MAN), await later()]).to.eql([card(10), card(11)]);
    });
  });

  it("a stranger from a file without numbers does not inherit the former patient's", async () => {
    await load([10, A, MAN]);
    const { family, name, patronymic, birthday } = WOMAN;
    await importCards(service, [{ mkab: card(10), family, name, patronymic, birthday }]);
    expect(await ask({ n_pol: MAN.enp, birthday })).to.equal('not_found');
  });

  for (const patch of [{ birthday: '1971-04-03' }, { lpuId: 2 }]) {
    it(`a made-up card gains its real GUID although a clerk has corrected its ${Object.keys(patch)}`, async () => {
      await load([null, A, MAN]);
      const guid = await asks(MAN);
      await correct(guid, patch);
      await enterDeath(guid);
      await load([10, A, MAN]);
      expect([await ask({ mkab: card(10) }), await ask({ mkab: guid })]).to.eql(['deceased', 'deceased']);
    });
  }

  it('a clerk who mends a name and a birthday at once keeps all else on the card', async () => {
    await load([null, A, { ...MAN, ...PASSPORT, name: 'Олег', birthday: '1971-04-03', personguid: person(1) }]);
    const guid = await ask(PASSPORT);
    expect(await correct(guid, { name: MAN.name, birthday: MAN.birthday })).to.eql({ guid, rewritten: false });
    expect([await ask(PASSPORT), await asks(MAN, 'cod')]).to.eql([guid, person(1)]);
  });

  it('a clerk takes a rewritten card out of the queue, having checked it', async () => {
    await load([10, A, MAN]);
    await close(card(10));
    await load([10, A, WOMAN]);
    const page = await (await signedIn(service, 'registrar', 'checker')).open('/admin/duplicates?kind=rewritten');
    expect(page.text)
      .to.contain('Rewritten card: Лесная Нина Юрьевна')
      .and.contain('closed the card for its former patient');
    expect((await page.press('I have checked it')).text).to.contain('the card has been checked');
    await load([10, A, WOMAN]);
    expect([await queued(), await asks(WOMAN)]).to.eql([[], 'card_closed']);
  });

  it("a merge does not pass to a son with his father's name and policy once a clerk has checked the card", async () => {
    await load([10, A, MAN], [11, B, THIRD]);
    await service.merge(10, 11);
    await load([10, A, { ...MAN, birthday: '2015-06-07', snils: snils(50) }]);
    const [item] = await service.queue();
    await service.decisions.dismiss(WHOLE_REGION, TESTER, item.id);
    expect([await asks(THIRD, 'cod'), await queued()]).to.eql([await service.personOf(11), []]);
    expect(await service.personOf(10)).not.to.equal(await service.personOf(11));

    // Back on the card, the father has his merge, and keeps it through mended values.
    for (const mended of [{}, { snils: snils(51) }, { snils: snils(51), enp: enp(51) }]) {
      await load([10, A, { ...MAN, ...mended }]);
      expect(await service.personOf(10)).to.equal(await service.personOf(11));
    }
  });

  describe('a GUID that we made up', () => {
    it('does not pass to a new patient who is given a used key, and is back with its own', async () => {
      await host.put(1, MAN);
      await host.read(WITHOUT_MKAB);
      const [his, hisPerson] = [await asks(MAN), await asks(MAN, 'cod')];
      await correct(his, TYPED_PASSPORT);
      await host.put(1, WOMAN);
      const hers = await asks(WOMAN);
      expect(hers)
        .to.match(/^[\da-f-]{36}$/)
        .and.not.equal(his);
      for (const query of [{ mkab: his }, { personguid: hisPerson }, PASSPORT])
        expect(await ask(query)).to.equal('not_found');
      expect(await host.sync()).to.include({ added: 0, changed: 0, missing: 0 });

      await host.put(2, MAN);
      expect([await asks(MAN), await ask(PASSPORT), await asks(WOMAN)]).to.eql([his, his, hers]);
      await host.remove();
      await host.read(WITHOUT_MKAB);
      expect([await asks(MAN), await asks(WOMAN)]).to.eql([his, hers]);
    });

    it('does not pass to a human whom a file puts under it, however often the file comes', async () => {
      await load([null, A, MAN]);
      const his = await asks(MAN);
      await close(his);
      expect(await importCards(service, [{ mkab: his, ...WOMAN }])).to.include({ added: 1, madeUp: 1 });
      expect(await importCards(service, [{ mkab: his, ...WOMAN }])).to.include({ added: 0, changed: 0 });
      expect([await ask({ mkab: his }), await asks(WOMAN)]).to.eql(['not_found', 'card_closed']);
      await revert();
      await revert();
      expect([await asks(WOMAN), await ask({ mkab: his })]).to.eql(['not_found', 'card_closed']);
    });

    it("does not pass to a human whom a clerk types over a source's card", async () => {
      await host.put(1, MAN);
      await host.read(WITHOUT_MKAB);
      const his = await asks(MAN);
      const { guid } = await correct(his, typedOver(WOMAN));
      await host.sync();
      expect([await ask({ mkab: his }), await asks(WOMAN), await asks(MAN)]).to.eql(['not_found', guid, 'not_found']);
      await host.delete(1);
      expect(await asks(WOMAN)).to.equal('not_found');
    });

    it('stops leading to the real card that replaced it, once that is rewritten', async () => {
      await load([null, A, MAN]);
      const his = await asks(MAN);
      await load([10, A, MAN]);
      await load([10, A, WOMAN]);
      expect(await ask({ mkab: his })).to.equal('not_found');
      await revert();
      expect(await ask({ mkab: his })).to.equal(card(10));
    });
  });

  describe('a card that gains its real GUID', () => {
    const WAYS = {
      'mkab is added to the query': () => host.read(WITH_MKAB),
      'the host fills in an empty one': async (rows) => {
        for (const [key, who] of rows) await host.put(key, { ...who, mkab: card(key) });
        await host.sync();
      },
      'a file gives it': async (rows) => {
        await load(...rows.map(([key, who]) => [key, A, who]));
        await host.sync();
      },
    };
    for (const [way, giveGuids] of Object.entries(WAYS)) {
      it(`keeps its closing, death, corrections, merges and old GUID when ${way}`, async () => {
        const rows = [
          [10, MAN],
          [11, WOMAN],
          [12, THIRD],
        ];
        const isInQuery = way.startsWith('the host');
        for (const [key, who] of rows) await host.put(key, { ...who, mkab: isInQuery ? null : card(key) });
        await host.read(isInQuery ? WITH_MKAB : WITHOUT_MKAB);
        const [closed, dead, merged] = [await asks(MAN), await asks(WOMAN), await asks(THIRD)];
        await close(closed);
        await enterDeath(dead);
        await correct(merged, TYPED_PASSPORT);
        await load([13, B, { ...THIRD, birthday: '1960-08-07', enp: enp(9), snils: '' }]);
        await service.decisions.merge(WHOLE_REGION, TESTER, merged, card(13));

        await giveGuids(rows);
        expect([await asks(MAN), await asks(WOMAN), await ask({ mkab: closed })]).to.eql([
          'card_closed',
          'deceased',
          'card_closed',
        ]);
        expect([await ask(PASSPORT), await ask({ mkab: merged }), await asks(THIRD, B)]).to.eql([
          card(12),
          card(12),
          card(13),
        ]);
        await host.delete(12);
        expect(await ask({ mkab: merged })).to.equal('not_found');
      });
    }

    it('goes back to its made-up GUID, and still follows its host, if the file that gave it is reverted', async () => {
      await host.put(1, MAN);
      await host.read(WITHOUT_MKAB);
      const madeUp = await asks(MAN);
      await load([10, A, MAN]);
      await revert();
      expect([await asks(MAN), await ask({ mkab: card(10) })]).to.eql([madeUp, 'not_found']);
      await host.put(1, { ...MAN, closed: '1' });
      expect(await asks(MAN)).to.equal('card_closed');
    });

    it('keeps a closing that is entered while the replacement is being written', async () => {
      await load([null, A, MAN]);
      const madeUp = await asks(MAN);
      // The import has written its cards, and waits to record that it is done.
      await service.sql(`
        create function gate() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock(1); return null; end';
        create trigger gate after insert on card_snapshots execute function gate()`);
      const release = await holding(service.env, 'select pg_advisory_xact_lock(1)');
      const importing = load([10, A, MAN]);
      await whenBlocked(service.env);
      await close(madeUp);
      expect([await asks(MAN), (await typedCard(service, madeUp)).closedBy]).to.eql(['card_closed', 'console']);
      await release();
      await importing;
      await service.sql('drop function gate cascade');

      expect([await asks(MAN), await ask({ mkab: card(10) })]).to.eql(['card_closed', 'card_closed']);
      await service.cards.closeDue();
      expect([await service.sql('select from pending_closings'), await asks(MAN)]).to.eql([[], 'card_closed']);
    });

    it('can be reopened although its closing had to wait', async () => {
      await load([10, A, MAN]);
      const importing = await service.db.bulk.transaction();
      await lockRegistry(importing);
      await Promise.all([close(card(10)), close(card(10))]);
      await importing.commit();
      await service.cards.reopen(WHOLE_REGION, TESTER, card(10));
      expect(await asks(MAN)).to.equal(card(10));
      const log = await service.staffLog.find(WHOLE_REGION, { subject: card(10) }, { order: 'desc', limit: 2 });
      expect(log.map(({ action }) => action)).to.eql(['card.reopen', 'card.close']);
    });
  });

  describe('a card that a source keeps', () => {
    beforeEach(() => WRITERS['its host']({ ...MAN, ...PASSPORT }));

    it('is brought back by no file, push or revert once the host has deleted it', async () => {
      await load([10, A, { ...MAN, personguid: person(1) }]);
      const earlier = await lastImport();
      await host.delete(1);
      await host.sync();
      expect((await load([10, A, { ...MAN, personguid: person(2) }])).warnings.join()).to.contain('no longer has it');
      expect((await push({ mkab: card(10), closed: false })).warnings[0].message).to.contain('больше нет');
      expect(await load([null, A, MAN])).to.include({ added: 0 });
      await revert(earlier);
      expect([await asks(MAN), await asks(MAN, 'cod')]).to.eql(['not_found', 'not_found']);
    });

    it('takes from a file only what the query does not return, and warns of the rest', async () => {
      const { warnings } = await load([10, A2, { ...MAN, family: 'Зимин', enp: enp(9), personguid: person(1) }]);
      expect(warnings.map((text) => text.split(':')[0])).to.eql(['2 lpu', '2 family', '2 enp']);
      expect(await service.stored(10)).to.include({ family: MAN.family, person: person(1) });
      expect((await load([10, A, { ...MAN, enp: '', n_pol: MAN.enp }])).warnings).to.eql([]);
      await host.sync();
      expect(await asks(MAN, 'cod')).to.equal(person(1));
      await revert();
      await revert();
      expect(await ask({ personguid: person(1) })).to.equal('not_found');
    });

    it('takes a person GUID from a file in which another row has an unknown mkab, if told to skip that row', async () => {
      const file = `mkab,personguid\n${card(10)},${person(1)}\n${card(99)},${person(2)}\n`;
      const { rejected, errors } = await importFile(service, file, { skipInvalid: true });
      expect([rejected, await asks(MAN, 'cod')]).to.eql([1, person(1)]);
      expect(errors[0]).to.contain('no card has this GUID');
    });

    it('takes nothing from a file that is about its former patient', async () => {
      await WRITERS['its host'](WOMAN);
      await load([10, A, { ...MAN, ...PASSPORT, personguid: person(1), died: daysAgo(9) }]);
      expect([await ask(PASSPORT), await ask({ personguid: person(1) }), await asks(WOMAN)]).to.eql([
        'not_found',
        'not_found',
        card(10),
      ]);
    });

    it('loses the numbers of a column that is dropped from the query', async () => {
      await host.read([...WITH_MKAB, 's_doc', 'n_doc']);
      expect(await ask(PASSPORT)).to.equal(card(10));
      await host.read(WITH_MKAB);
      expect([await ask(PASSPORT), await asks(MAN)]).to.eql(['not_found', card(10)]);
    });

    it("has only the host's policies, in whichever column a file gave one", async () => {
      await load([11, A, WOMAN]);
      await host.put(2, { ...WOMAN, mkab: card(11), enp: enp(9) });
      await host.read(['mkab', ...NAMES, 'enp as n_pol', 'snils']);
      expect([await asks(WOMAN), await asks({ ...WOMAN, enp: enp(9) })]).to.eql(['not_found', card(11)]);
    });

    it('is a card from a file once the source is removed, also after a revert', async () => {
      await host.change({ paused: true });
      await load([10, A, { ...MAN, personguid: person(1) }]);
      await host.remove();
      expect((await revert()).reversal).to.include({ restored: 1 });
      expect((await importCards(service, [{ mkab: card(11), ...WOMAN }], { full: true })).loss).to.include({
        missing: 1,
      });
    });
  });

  describe("a clinic's own GUID, under a query that does not show it,", () => {
    beforeEach(async () => {
      await WRITERS['its host'](MAN);
      await host.read(WITHOUT_MKAB);
      await correct(card(10), TYPED_PASSPORT);
    });

    for (const sweepsBetween of [true, false]) {
      it(`does not go with its patient to another key ${sweepsBetween ? 'later' : 'at once'}, though the clerks' entries do`, async () => {
        await host.put(1, WOMAN);
        if (sweepsBetween) await host.sync();
        await host.put(2, MAN);
        await host.sync();
        const { Mkab } = (await service.token(PASSPORT)).claims.Patient;
        expect([Mkab === card(10), await ask({ mkab: card(10) })]).to.eql([false, 'not_found']);
      });
    }

    it('comes back with its patient to the same key', async () => {
      for (const who of [WOMAN, THIRD, MAN]) {
        await host.put(1, who);
        await host.sync();
      }
      expect(await ask(PASSPORT)).to.equal(card(10));
    });
  });

  it('a closing stays when the host gives the row a GUID that it had before', async () => {
    await WRITERS['its host'](MAN);
    await WRITERS['its host']({ ...MAN, mkab: card(11) });
    await close(card(11));
    await WRITERS['its host'](MAN);
    expect(await asks(MAN)).to.equal('card_closed');
  });

  describe("a clerk's correction", () => {
    for (const writer of ['its host', 'a file', 'a push']) {
      it(`applies whenever ${writer} gives the value that it corrected`, async () => {
        const mistyped = { ...MAN, family: 'Громоф', enp: enp(8) };
        const write = WRITERS[writer];
        await write(mistyped);
        await correct(card(10), { family: MAN.family, enp: [{ number: MAN.enp }] });
        await write({ ...mistyped, family: 'Петров', enp: '' });
        expect([(await service.stored(10)).family, await asks(MAN)]).to.eql(['Петров', 'not_found']);
        await write(mistyped);
        expect([(await service.stored(10)).family, await asks(MAN), await asks(mistyped)]).to.eql([
          MAN.family,
          card(10),
          'not_found',
        ]);
      });
    }

    it('of a policy holds when the policy moves to another column, or another joins it', async () => {
      await load([10, A, { ...MAN, enp: enp(8) }]);
      await correct(card(10), { enp: [{ number: MAN.enp }] });
      await load([10, A, { ...MAN, enp: '', n_pol: enp(8) }], [10, A, { ...MAN, enp: '', n_pol: '700102' }]);
      const answers = [await asks(MAN), await asks({ ...MAN, enp: '700102' }), await asks({ ...MAN, enp: enp(8) })];
      expect(answers).to.eql([card(10), card(10), 'not_found']);
    });

    it('that reopens a card does not overrule the next closing', async () => {
      await load([10, A, { ...MAN, closed: 1 }]);
      await service.cards.reopen(WHOLE_REGION, TESTER, card(10));
      await load([10, A, { ...MAN, closed: 1 }]);
      expect(await asks(MAN)).to.equal(card(10));
      for (const closed of [0, 1]) await load([10, A, { ...MAN, closed }]);
      expect(await asks(MAN)).to.equal('card_closed');
    });
  });

  it('a stranger who is typed over one of two cards with one person GUID does not get the other', async () => {
    const his = { ...MAN, enp: '', snils: '', s_pol: 'ВМ', n_pol: '700101', personguid: person(1) };
    await load([10, A, his], [11, B, his]);
    await load([
      10,
      A,
      { ...his, family: 'Зимин', name: 'О.', patronymic: '', birthday: '1950-01-02', n_pol: '700102' },
    ]);
    const query = { s_pol: 'ВМ', n_pol: '700102', birthday: '1950-01-02' };
    expect([await ask(query, B), await ask(query, A), await ask(query, 'cod')]).to.eql([
      'conflict',
      card(10),
      'conflict',
    ]);
  });

  it("a death does not come back for its patient's namesake, who is on the card after someone else", async () => {
    await load([10, A, MAN]);
    await enterDeath(card(10));
    const namesake = { ...MAN, family: 'Зимин', enp: enp(9), snils: '' };
    for (const who of [WOMAN, namesake]) await load([10, A, who]);
    expect(await asks(namesake)).to.equal(card(10));
    for (const who of [WOMAN, MAN]) await load([10, A, who]);
    expect(await asks(MAN)).to.equal('deceased');
  });

  it('a row without mkab that gives its card a number joins it to the other cards with that number', async () => {
    await load([null, A, { ...MAN, enp: '' }], [11, B, { ...MAN, snils: '' }]);
    expect(await ask({ snils: MAN.snils, birthday: MAN.birthday }, B)).to.equal('no_card_in_host');
    await load([null, A, MAN]);
    expect(await ask({ snils: MAN.snils, birthday: MAN.birthday }, B)).to.equal(card(11));
  });

  describe('a revert', () => {
    const AGAIN = {
      import: () => load([10, A, MAN]),
      'import without mkab': () => load([null, A, MAN]),
      push: () => push({ mkab: card(10), lpu: A, ...MAN }),
      sweep: () => WRITERS['its host'](MAN),
    };
    for (const [writer, stateAgain] of Object.entries(AGAIN)) {
      it(`leaves a card that a later ${writer} has stated again`, async () => {
        await load([10, A, MAN], [11, A, WOMAN]);
        const first = await lastImport();
        await stateAgain();
        expect((await revert(first)).left).to.eql([card(10)]);
        expect([await asks(MAN), await asks(WOMAN)]).to.eql([card(10), 'not_found']);
      });
    }

    it('takes the card away if the later import was reverted, held back or only tried', async () => {
      await load([10, A, MAN]);
      await load([10, A, MAN]);
      await revert();
      await importCards(service, [{ mkab: card(10), ...MAN }], { dryRun: true });
      await importCards(service, [
        { mkab: card(10), ...MAN },
        { snils: snils(9), birthday: 'вчера' },
      ]);
      expect((await revert()).reversal).to.include({ removed: 1 });
    });
  });

  it('a ЦОД token from the time of a merge is in both access reports after it is undone, and no other token is', async () => {
    await load([10, A, MAN], [11, B, WOMAN]);
    const tokenOf = (who, login) => service.token({ n_pol: who.enp, birthday: who.birthday, login }, { lpu: 'cod' });
    await tokenOf(MAN, 'before');
    await service.merge(10, 11);
    await tokenOf(WOMAN, 'during');
    await service.undo(11);
    await tokenOf(MAN, 'after');
    const auditor = await signedIn(service, 'auditor');
    const loginsIn = async (number) =>
      (await auditor.open(`/admin/access?patient=${card(number)}`))
        .rows()
        .map((row) => row.Who)
        .filter((who) => ['before', 'during', 'after'].includes(who));
    expect([await loginsIn(10), await loginsIn(11)]).to.eql([['after', 'during', 'before'], ['during']]);
  });
});
