import { expect } from 'chai';
import fc from 'fast-check';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { hostWithTable } from '../support/host-table';
import { A, B, daysAgo, emptyRegistry, enp, MAN, startRegistry, THIRD, WOMAN } from '../support/people';
import { card } from '../support/sample';

const PASSPORT = { s_doc: '4605', n_doc: '700101' };
const TYPED_PASSPORT = { document: [{ series: '4605', number: '700101' }] };
const WITHOUT_MKAB = ['family', 'name', 'patronymic', 'birthday', 'enp as n_pol', 'snils', 'closed'];
const KEYS = [1, 2, 3, 4, 5, 6, 7, 8];
const WITH_MKAB = ['mkab', ...WITHOUT_MKAB];

describe('when a host moves a patient', () => {
  let service, host, load, ask, asks;
  perSuite(async () => {
    service = await startRegistry();
    host = await hostWithTable(service, A);
    ({ load, ask, asks } = service);
  });
  beforeEach(async () => {
    await host.reset();
    await emptyRegistry(service);
  });

  const correct = (guid, patch) => service.cards.correct(WHOLE_REGION, TESTER, guid, patch);
  const close = (guid) => service.cards.close(WHOLE_REGION, TESTER, guid, 'moved away');
  const enterDeath = (guid) => service.people.setDeath(WHOLE_REGION, TESTER, guid, daysAgo(3), undefined);
  const under = (number, who) => ({ ...who, mkab: card(number) });

  /** The host has these rows, by their keys, and no others. */
  async function replaceRows(rows) {
    for (let key = 1; key <= KEYS.length; key++) await (rows[key] ? host.put(key, rows[key]) : host.delete(key));
  }
  const sweepWith = (rows) => replaceRows(rows).then(() => host.sync());

  describe('to a key of someone who does not conflict with them, under a query without mkab,', () => {
    const OLD_POLICY = { ...MAN, enp: '7001011', snils: '' };
    const PAIRS = {
      twins: [OLD_POLICY, { ...OLD_POLICY, name: 'Пётр', enp: '7002022' }],
      'a father and his son': [MAN, { ...OLD_POLICY, patronymic: 'Ильич', birthday: '1999-01-09' }],
      'a mother and her newborn': [WOMAN, { ...WOMAN, name: 'Новорожденная', birthday: daysAgo(20), snils: '' }],
      namesakes: [OLD_POLICY, { ...OLD_POLICY, family: 'Зимин', enp: '7002022' }],
    };
    const MOVES = {
      swap: (one, other) => ({ 2: other, 3: one }),
      'shift up': (one, other) => ({ 3: one, 4: other }),
      'shift down': (one, other) => ({ 1: one, 2: other }),
    };
    for (const [pair, [one, other]] of Object.entries(PAIRS)) {
      for (const [move, rowsOf] of Object.entries(MOVES)) {
        it(`each keeps their own card: ${pair} ${move}, and back`, async () => {
          await replaceRows({ 2: one, 3: other });
          await host.read(WITHOUT_MKAB);
          const answers = async () => [await asks(one), await asks(other), await ask(PASSPORT), await asks(one, 'cod')];
          await correct(await asks(one), TYPED_PASSPORT);
          const before = await answers();
          await sweepWith(rowsOf(one, other));
          expect(await answers()).to.eql(before);
          expect(new Set(before).size).to.equal(3);
          expect(await sweepWith({ 2: one, 3: other })).to.include({ added: 0, rejected: 0 });
          expect(await answers()).to.eql(before);
        });
      }
    }

    it('each keeps their own card through any renumbering, whoever asks before the sweep', async () => {
      const baby = { ...PAIRS['a mother and her newborn'][1], name: 'Вера', patronymic: 'Глебовна' };
      const patients = [...PAIRS.twins, { ...PAIRS.namesakes[1], enp: '7003033' }, WOMAN, baby, THIRD];
      const rowsUnder = (keys) => Object.fromEntries(patients.map((patient, at) => [keys[at], patient]));
      await replaceRows(rowsUnder(KEYS));
      await host.read(WITHOUT_MKAB);
      const cards = [];
      for (const patient of patients) cards.push(await asks(patient));

      const keys = fc.shuffledSubarray(KEYS, { minLength: patients.length });
      const steps = fc.tuple(keys, fc.shuffledSubarray([...patients.keys()], { maxLength: 2 }));
      for (const [step, asking] of fc.sample(steps, { seed: Number(process.env.FIRST_SEED ?? 1), numRuns: 15 })) {
        await replaceRows(rowsUnder(step));
        for (const at of asking)
          expect(await asks(patients[at]), `${step}: ${at}`).to.be.oneOf([cards[at], 'unavailable']);
        expect(await host.sync(), `${step}`).to.include({ added: 0, rejected: 0 });
        for (const [at, patient] of patients.entries())
          expect(await asks(patient), `${step}: ${at}`).to.equal(cards[at]);
      }
    });

    for (const [pair, [one, other]] of Object.entries(PAIRS)) {
      it(`a card that was deleted does not come back for the next patient under its key: ${pair}`, async () => {
        await replaceRows({ 1: one, 2: THIRD });
        await host.read(WITHOUT_MKAB);
        const first = await asks(one);
        await correct(first, TYPED_PASSPORT);
        await sweepWith({ 2: THIRD });
        await sweepWith({ 1: other, 2: THIRD });
        expect([await ask({ mkab: first }), await ask(PASSPORT)]).to.eql(['not_found', 'not_found']);
        await sweepWith({ 1: other, 2: THIRD, 3: one });
        expect([await asks(one), await ask(PASSPORT)]).to.eql([first, first]);
      });
    }

    for (const first of ['a sweep', 'a request']) {
      it(`a twin who is new, and is given the other's key, does not get the card if ${first} comes first`, async () => {
        const [one, other] = PAIRS.twins;
        await replaceRows({ 1: one });
        await host.read(WITHOUT_MKAB);
        const his = await asks(one);
        await correct(his, TYPED_PASSPORT);
        await (first === 'a sweep' ? sweepWith : replaceRows)({ 1: other, 2: one });
        expect(await asks(other)).not.to.equal(his);
        expect([await asks(one), await ask(PASSPORT)]).to.eql([his, his]);
      });
    }

    it("a name that is only mended keeps its card, although the patient's second row still has the mistake", async () => {
      await replaceRows({ 1: OLD_POLICY });
      await host.read(WITHOUT_MKAB);
      const his = await asks(OLD_POLICY);
      await sweepWith({ 1: OLD_POLICY, 2: OLD_POLICY });
      await sweepWith({ 1: { ...OLD_POLICY, name: 'Игорь' }, 2: OLD_POLICY });
      expect(await ask({ mkab: his })).to.equal(his);
      expect((await service.sources.originOf(his)).key).to.equal('1');
    });

    for (const change of [{ name: 'Ильа' }, { birthday: '1971-04-03' }]) {
      it(`a deleted card comes back with its death although its ${Object.keys(change)} has been mended`, async () => {
        await replaceRows({ 1: { ...OLD_POLICY, ...change }, 2: THIRD });
        await host.read(WITHOUT_MKAB);
        await enterDeath(await asks({ ...OLD_POLICY, ...change }));
        await sweepWith({ 2: THIRD });
        await sweepWith({ 1: OLD_POLICY, 2: THIRD });
        expect(await asks(OLD_POLICY)).to.equal('deceased');
      });
    }

    const NEWBORN = { ...WOMAN, name: 'Новорожденный', patronymic: '', birthday: daysAgo(20), snils: '' };
    const NAMED = { ...NEWBORN, name: 'Пётр', enp: enp(7) };
    for (const name of ['Пётр', 'Новорожденный']) {
      it(`a newborn keeps her card when another family's ${name} is given her key`, async () => {
        const other = { ...NAMED, family: 'Шаров', name };
        await replaceRows({ 1: NEWBORN });
        await host.read(WITHOUT_MKAB);
        const hers = await asks(NEWBORN);
        await sweepWith({ 1: other, 2: NEWBORN });
        expect(await asks(NEWBORN)).to.equal(hers);
        expect(await asks(other))
          .to.match(/^[\da-f-]{36}$/)
          .and.not.equal(hers);
      });
    }

    /** The rows before and after. The first row stays the same patient's, and the second has their old values. */
    const MENDS = {
      'a newborn is named as his twin is registered': [{ 1: NEWBORN }, { 1: NAMED, 2: NEWBORN }],
      "a newborn is named as his twin's card is closed": [
        { 1: NEWBORN, 2: NEWBORN },
        { 1: NAMED, 2: { ...NEWBORN, closed: '1' } },
      ],
      'a name is mended as a duplicate is made': [{ 1: MAN }, { 1: { ...MAN, name: 'Игорь' }, 2: MAN }],
      'a birthday is mended as a duplicate is closed': [
        { 1: OLD_POLICY, 2: OLD_POLICY },
        { 1: { ...OLD_POLICY, birthday: '1971-04-03' }, 2: { ...OLD_POLICY, closed: '1' } },
      ],
    };
    for (const [mend, [before, after]] of Object.entries(MENDS)) {
      for (const first of [undefined, 1, 2]) {
        it(`a card stays with its key when ${mend}, and ${first ? `row ${first}` : 'a sweep'} comes first`, async () => {
          await replaceRows({ 1: before[1] });
          await host.read(WITHOUT_MKAB);
          const his = await asks(before[1]);
          await sweepWith(before);
          await replaceRows(after);
          if (first) await asks(after[first]);
          await host.sync();
          expect((await service.sources.originOf(his)).key).to.equal('1');
          expect(await ask({ mkab: his })).to.equal(his);
        });
      }
    }
  });

  it('to the key of a row that has gone bad, his death goes with him', async () => {
    await replaceRows({ 1: MAN, 2: THIRD, 3: WOMAN });
    await host.read(WITHOUT_MKAB);
    await enterDeath(await asks(THIRD));
    await sweepWith({ 1: THIRD, 2: { ...MAN, birthday: null }, 3: WOMAN });
    expect(await asks(THIRD)).to.equal('deceased');
  });

  for (const [query, columns] of Object.entries({ 'without mkab': WITHOUT_MKAB, 'with mkab': WITH_MKAB })) {
    it(`to a duplicate that is made after a clerk entered his death, he stays dead: ${query}`, async () => {
      await replaceRows({ 1: under(10, MAN) });
      await host.read(columns);
      await enterDeath(await asks(MAN));
      await sweepWith({ 1: under(10, MAN), 2: under(11, MAN) });
      await sweepWith({ 2: under(11, MAN) });
      expect([await asks(MAN), await asks(MAN, 'cod')]).to.eql(['deceased', 'deceased']);
    });

    it(`whom a clerk has closed, the new patient under his key is served: ${query}`, async () => {
      await replaceRows({ 1: under(10, MAN) });
      await host.read(columns);
      await close(await asks(MAN));
      await sweepWith({ 1: under(11, WOMAN), 2: under(10, MAN) });
      expect([await asks(MAN), await service.queue()]).to.eql(['card_closed', []]);
      expect(await asks(WOMAN)).to.match(/^[\da-f-]{36}$/);
    });
  }

  const WAYS = {
    'another mkab': [WITH_MKAB, 1],
    'another key and mkab': [WITH_MKAB, 5],
    'another key, under a query that no longer has mkab': [WITHOUT_MKAB, 5],
  };
  for (const [way, [columns, key]] of Object.entries(WAYS)) {
    describe(`to ${way}`, () => {
      const PATIENT = { ...MAN, snils: '' };
      beforeEach(async () => {
        await replaceRows({ 1: under(10, PATIENT) });
        await host.read(WITH_MKAB);
        await host.read(columns);
      });
      const move = () => sweepWith({ [key]: under(12, PATIENT) });
      const moveBack = () => sweepWith({ 1: under(10, PATIENT) });

      it('a clerk\'s "not the same" still keeps his namesake out', async () => {
        await load([11, B, { ...PATIENT, family: 'Зимин', ...PASSPORT }]);
        await service.decisions.moveOut(WHOLE_REGION, TESTER, card(11));
        await move();
        expect(await ask(PASSPORT)).to.equal('no_card_in_host');
      });

      it('he keeps his merge and his person GUID', async () => {
        await load([11, B, { ...PATIENT, enp: enp(9) }]);
        await service.merge(10, 11);
        const his = await asks(PATIENT, 'cod');
        await move();
        expect([await asks(PATIENT, B), await asks(PATIENT, 'cod')]).to.eql([card(11), his]);
      });

      it('a death that a file added goes with him', async () => {
        await load([10, A, { ...PATIENT, died: daysAgo(4) }]);
        await move();
        expect(await asks(PATIENT)).to.equal('deceased');
      });

      it('and back, what the clerks did meanwhile stands', async () => {
        await correct(card(10), TYPED_PASSPORT);
        await move();
        const second = await ask(PASSPORT);
        await correct(second, { document: null });
        await enterDeath(second);
        await moveBack();
        expect([await ask({ mkab: card(10) }), await ask(PASSPORT)]).to.eql(['deceased', 'not_found']);
      });
    });
  }

  it("away, a twin with another mkab under his key gets nothing of the clerks'", async () => {
    const twin = { ...MAN, name: 'Пётр', enp: '7002022', snils: '' };
    await replaceRows({ 1: under(10, MAN) });
    await host.read(WITH_MKAB);
    await correct(card(10), TYPED_PASSPORT);
    await sweepWith({ 1: under(11, twin) });
    expect([await asks(twin), await ask(PASSPORT)]).to.eql([card(11), 'not_found']);
  });
});
