import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { inventGuid, inventPerson } from '../../app/demo/people';
import { parseSourceUrl } from '../../app/sources/engines/address';
import { TESTER } from '../support/database';
import { addCards } from '../support/imports';
import { BRANCH, HOSPITAL } from '../support/sample';
import { eventually } from '../support/wait';
import { AT, byPassport, byPolicy, connectedClinic, connectHost, vendorCard, vendorDatabase } from './clinic';

const CARDS = 30;
const NOTHING = { added: 0, changed: 0, missing: 0, held: 0 };

const queryWithoutMkab = ({ key }) => `select MKABID as ${key}, FAMILY as family, NAME as name, OT as patronymic,
  DATE_BD as birthday, SS as snils, N_POL as n_pol, isClosed as closed from hlt_MKAB where MKABID <> 0`;
const cardsIn = ({ service }) => service.sql('select cards::text from cards order by guid');

async function moveBranch({ lpus, tokens }) {
  const branch = (await lpus.load()).find(BRANCH);
  await lpus.save(TESTER, branch.id, { ...branch, host: 'zarechye' });
  await tokens.referenceData.refresh();
}

export function describeHolds(engine, newHost) {
  const connect = (options?) => connectedClinic(engine, newHost, { cards: CARDS, ...options });

  /** Its patients are strangers to ours, under the same keys or under keys of its own. */
  async function anotherClinic(firstKey = 10) {
    const other = await vendorDatabase(engine, newHost, 0);
    const cards = Array.from({ length: CARDS }, (_, at) => ({ ...vendorCard(7000 + at), MKABID: firstKey + 10 * at }));
    await other.restore(...cards);
    return { ...other, cards };
  }

  function pointAt(clinic, { url }) {
    const { address, password } = parseSourceUrl(url);
    return clinic.change({ url: address.url }, password);
  }

  async function warningsOf({ service, host, report }, { url }) {
    const { address, password } = parseSourceUrl(url);
    const settings = { ...(await report()).source, url: address.url };
    return (await service.sources.trial(host.id, settings, password)).warnings.map(({ en }) => en).join('\n');
  }

  describe("a source that is pointed at another clinic's database", () => {
    for (const [keys, firstKey] of Object.entries({ 'the same keys': 10, 'other keys': 5005 })) {
      it(`with ${keys} is held, takes no stranger in, and leaves everything as it was`, async () => {
        const [clinic, other] = [await connect(), await anotherClinic(firstKey)];
        const before = await cardsIn(clinic);
        expect(await warningsOf(clinic, clinic)).to.equal('');
        expect(await warningsOf(clinic, other)).to.contain(
          'not the ones that we know for gp1: of 30 picked at random, it has 0',
        );
        await pointAt(clinic, other);
        expect(await clinic.sync()).to.include({ ...NOTHING, held: CARDS });
        expect((await clinic.report()).state).to.equal('held');
        expect(await clinic.ask(byPolicy(clinic.cards[0]))).to.equal('200 copy');
        expect(await clinic.ask(byPolicy(other.cards[0]))).to.equal('404 not_found copy');

        await pointAt(clinic, clinic);
        expect(await clinic.sync()).to.include(NOTHING);
        expect([(await clinic.report()).state, await cardsIn(clinic)]).to.eql(['ok', before]);
        expect(await clinic.ask(byPolicy(clinic.cards[0]))).to.equal('200 confirmed');
      });

      it(`with ${keys} is held by the first request or poll, if that comes before any sweep`, async () => {
        const [clinic, other] = [await connect(), await anotherClinic(firstKey)];
        const before = await cardsIn(clinic);
        // As if the same address now led elsewhere, and another node had the lease.
        await clinic.service.sql(`update source_status set lease_id = gen_random_uuid(), lease_until = 'infinity'`);
        await clinic.remove(...clinic.cards);
        await clinic.restore(...other.cards, vendorCard(9000));
        expect(await clinic.ask(byPolicy(other.cards[0]))).to.equal('404 not_found copy');
        expect(await clinic.ask(byPolicy(clinic.cards[0]))).to.equal('200 copy');
        expect((await clinic.report()).state).to.equal('held');

        await clinic.service.sql(`update source_status set lease_until = null, held = 0,
          next_sweep_at = 'infinity', next_poll_at = now()`);
        await eventually(async () => expect((await clinic.report()).status.last_sweep.held).to.equal(CARDS));
        expect(await cardsIn(clinic)).to.eql(before);
      });
    }

    it('with a query that has no mkab gives neither human a token, and loses no GUID or correction', async () => {
      const clinic = await connect({ source: { preset: undefined, query: queryWithoutMkab(engine) } });
      const [[ours], other] = [clinic.cards, await anotherClinic()];
      const mkab = await clinic.cardOf(byPolicy(ours));
      await clinic.service.cards.correct(WHOLE_REGION, TESTER, mkab, {
        document: [{ series: ours.S_DOC, number: ours.N_DOC }],
      });
      const before = await cardsIn(clinic);
      expect(await warningsOf(clinic, other))
        .to.contain('not the ones that we know')
        .and.to.contain('has never seen');

      await pointAt(clinic, other);
      expect(await clinic.sync()).to.include({ ...NOTHING, held: CARDS });
      const queries = [byPolicy(ours), byPassport(ours), { mkab }, byPolicy(other.cards[0])];
      for (const query of queries) expect(await clinic.ask(query)).to.equal('500 unavailable');
      expect(await clinic.askCod(byPolicy(ours))).to.equal('500 unavailable');
      other.proxy.cut();
      expect(await clinic.ask(byPolicy(ours))).to.equal('500 unavailable');

      await pointAt(clinic, clinic);
      expect(await clinic.sync()).to.include(NOTHING);
      expect([await cardsIn(clinic), await clinic.cardOf(byPassport(ours))]).to.eql([before, mkab]);
      expect(await clinic.askCod(byPolicy(ours))).to.equal('200 copy');
    });

    it('fails its sweep, and keeps its age, if that clinic is a host already', async () => {
      const [clinic, other] = [await connect(), await anotherClinic()];
      await connectHost(clinic.service, 'zarechye', { url: other.url, preset: 'softrust' });
      const [before, { swept_at }] = [await cardsIn(clinic), (await clinic.report()).status];
      expect(await warningsOf(clinic, other)).to.contain('of its first 30 cards, zarechye already has 30');
      await pointAt(clinic, other);
      expect(await clinic.sync({ acceptMissing: true })).to.include({ ...NOTHING, rejected: CARDS });
      const { state, error, status } = await clinic.report();
      expect([state, status.swept_at, await cardsIn(clinic)]).to.eql(['failing', swept_at, before]);
      expect(error.en).to.contain('30 of 30 cards were rejected').and.to.contain('the host zarechye already has');
    });

    it('takes no stranger in though it shares some of our patients, and serves ours only until the copy is too old', async () => {
      const [clinic, other] = [await connect(), await anotherClinic(5005)];
      await other.restore(...clinic.cards.slice(0, 8));
      const before = await cardsIn(clinic);
      await pointAt(clinic, other);
      expect(await clinic.sync()).to.include({ ...NOTHING, held: 22 });
      expect([await clinic.ask(byPolicy(other.cards[0])), await cardsIn(clinic)]).to.eql([
        '404 not_found copy',
        before,
      ]);
      await clinic.service.sql(`update source_status set swept_at = now() - interval '25 hours'`);
      const ours = byPolicy(clinic.cards[20]);
      expect([await clinic.ask(ours), await clinic.askCod(ours)]).to.eql(Array(2).fill('500 unavailable copy'));
    });

    it('is taken whole once an administrator accepts as many cards as are held', async () => {
      const [clinic, other] = [await connect(), await anotherClinic(5005)];
      await pointAt(clinic, other);
      await clinic.sync();
      await clinic.service.sql('update source_status set accepted_loss = held');
      await clinic.sync();
      expect(await clinic.ask(byPolicy(clinic.cards[0]))).to.equal('404 not_found confirmed');
      expect([await clinic.askCod(byPolicy(other.cards[0])), (await clinic.report()).state]).to.eql(['200 copy', 'ok']);
    });
  });

  describe('a change to many cards of the right database', () => {
    const HARMS = {
      noNumbers: [() => ({ N_POL: '' }), '200 copy'],
      othersNumbers: [({ MKABID }) => ({ N_POL: vendorCard(MKABID + 10).N_POL }), '200 copy'],
      birthday: [() => ({ DATE_BD: '1900-01-01' }), '200 copy'],
      otherHuman: [({ MKABID, UGUID }) => ({ ...vendorCard(7000 + MKABID), MKABID, UGUID }), '500 unavailable'],
    };
    for (const [harm, [changesOf, whileHeld]] of Object.entries(HARMS)) {
      it(`is held from the 21st card if it is "${harm}", while closings and new cards go on`, async () => {
        const clinic = await connect();
        const [first, last] = [clinic.cards[0], clinic.cards.at(-1)];
        for (const card of clinic.cards.slice(0, 20)) await clinic.update(card, changesOf(card));
        expect(await clinic.sync({ dryRun: true })).to.include({ changed: 20, held: 0 });
        await clinic.update(clinic.cards[20], changesOf(clinic.cards[20]));
        expect(await clinic.ask(byPolicy(first))).to.equal(whileHeld);
        expect(await clinic.sync()).to.include({ ...NOTHING, held: 21 });
        expect(await clinic.service.sources.heldCounts((await clinic.report()).source)).to.eql({ [harm]: 21 });
        expect(await clinic.ask(byPolicy(first))).to.equal(whileHeld);

        await clinic.update(last, { isClosed: 1 });
        expect(await clinic.ask(byPolicy(last))).to.equal('403 card_closed confirmed');
        expect(await clinic.ask(byPolicy(await clinic.add({ MKABID: 5 })))).to.equal('200 confirmed');

        // With one card put right, the others are few enough.
        await clinic.update(first, first);
        expect(await clinic.sync()).to.include({ changed: 20, held: 0 });
        expect(await clinic.ask(byPolicy(first))).to.equal('200 confirmed');
        expect(await clinic.ask(byPolicy(clinic.cards[1]))).to.equal('404 not_found confirmed');
      });
    }

    const giveToOthers = async (clinic) => {
      for (const card of clinic.cards.slice(0, 25)) await clinic.update(card, HARMS.otherHuman[0](card));
    };

    it('gives no token for a card that a file brought, if the first sweep finds other humans on many', async () => {
      async function before(service, clinic) {
        await addCards(
          service,
          clinic.cards.map(({ MKABID, UGUID }) => ({ ...inventPerson(MKABID), mkab: UGUID })),
        );
        await giveToOthers(clinic);
      }
      const clinic = await connect({ before });
      const [card] = clinic.cards;
      expect([await clinic.ask(byPolicy(card)), await clinic.ask({ mkab: card.UGUID })]).to.eql(
        Array(2).fill('500 unavailable'),
      );
    });

    it("gives no token for another human's card in an ЛПУ that leaves the host meanwhile", async () => {
      const clinic = await connect({ before: (_service, { db }) => db('hlt_MKAB').update({ rf_LPUID: AT.branch }) });
      await giveToOthers(clinic);
      await clinic.sync();
      await moveBranch(clinic.service);
      await clinic.sync();
      const query = byPolicy(clinic.cards[0]);
      expect([await clinic.ask(query), await clinic.askCod(query)]).to.eql(Array(2).fill('500 unavailable'));
      expect(await clinic.ask(query, { lpu: BRANCH })).to.equal('404 no_card_in_host');
    });

    it('is held if it gives every card another GUID, and not if it gives every GUID another key', async () => {
      const clinic = await connect();
      const { cards } = clinic;
      await clinic.remove(...cards);
      await clinic.restore(...cards.map((card) => ({ ...card, MKABID: card.MKABID + 10 })));
      expect(await clinic.sync()).to.include(NOTHING);
      for (const { MKABID } of cards)
        await clinic.update({ MKABID: MKABID + 10 }, { UGUID: inventGuid(`again ${MKABID}`) });
      expect(await clinic.sync()).to.include({ ...NOTHING, held: CARDS });
      expect(await clinic.cardOf(byPolicy(cards[0]))).to.equal(cards[0].UGUID);
    });

    it('gives 500 and not 404 for a new card under the key of one whose loss is held', async () => {
      const clinic = await connect({ cards: 60 });
      await clinic.remove(...clinic.cards.slice(35));
      const added = { ...vendorCard(7000), MKABID: clinic.cards[35].MKABID };
      await clinic.restore(added);
      expect(await clinic.sync()).to.include({ ...NOTHING, held: 25 });
      expect([await clinic.ask(byPolicy(added)), await clinic.ask(byPolicy(clinic.cards[35]))]).to.eql([
        '500 unavailable',
        '200 copy',
      ]);
    });

    for (const [what, lost] of Object.entries({
      СНИЛС: { SS: '' },
      passport: { S_DOC: '', N_DOC: '' },
      'family name': { FAMILY: '' },
    })) {
      it(`is held if every card loses its ${what}`, async () => {
        const clinic = await connect();
        await clinic.db('hlt_MKAB').update(lost);
        expect(await clinic.sync()).to.include({ ...NOTHING, held: CARDS });
      });
    }

    it("keeps another human's card shut although its row loses its values, or is absent for a sweep", async () => {
      const clinic = await connect({ source: { live: false } });
      const [blanked, absent] = clinic.cards;
      await giveToOthers(clinic);
      await clinic.sync();
      await clinic.update(blanked, { FAMILY: '', NAME: '', OT: '', SS: '', N_POL: '', S_DOC: '', N_DOC: '' });
      await clinic.remove(absent);
      expect(await clinic.sync()).to.include({ ...NOTHING, held: 25 });
      for (const card of [blanked, absent]) expect(await clinic.ask(byPolicy(card))).to.equal('500 unavailable');
    });

    it('is held again if it is of another kind by the time that its acceptance is acted on', async () => {
      const clinic = await connect();
      await clinic.service.sql(`update source_status set accepted_loss = 25, accepted_kinds = '{absent}'`);
      await giveToOthers(clinic);
      expect(await clinic.sync()).to.include({ ...NOTHING, held: 25 });
    });

    it("is not what rows are that repeat other cards' GUIDs", async () => {
      const clinic = await connect();
      for (const { UGUID } of clinic.cards.slice(0, 25)) await clinic.add({ UGUID });
      await clinic.add({ UGUID: clinic.cards[25].UGUID, FAMILY: '', NAME: '' });
      expect(await clinic.sync()).to.include({ ...NOTHING, rejected: 26 });
      for (const at of [0, 25]) expect(await clinic.ask(byPolicy(clinic.cards[at]))).to.equal('200 confirmed');
    });

    it('is held if its kinds are too many only together', async () => {
      const clinic = await connect();
      await clinic.remove(...clinic.cards.slice(0, 11));
      await clinic.db('hlt_MKAB').whereBetween('MKABID', [120, 210]).update({ N_POL: '' });
      expect(await clinic.sync()).to.include({ ...NOTHING, held: 21 });
      expect(await clinic.sync({ acceptMissing: true })).to.include({ changed: 10, missing: 11, held: 0 });
    });

    it('is not held if the same patients only have other keys', async () => {
      const clinic = await connect({ source: { preset: undefined, query: queryWithoutMkab(engine) } });
      const mkab = await clinic.cardOf(byPolicy(clinic.cards[0]));
      await clinic.db.raw('update hlt_MKAB set MKABID = MKABID + 1001 where MKABID > 0');
      expect(await clinic.sync()).to.include(NOTHING);
      expect(await clinic.cardOf(byPolicy(clinic.cards[0]))).to.equal(mkab);
    });

    describe('that shifts every key by ten cards', () => {
      const source = { preset: undefined, query: queryWithoutMkab(engine), live: false };
      async function shift({ db }, by) {
        await db.raw(`update hlt_MKAB set MKABID = -(MKABID + ${by}) where MKABID > 0`);
        await db.raw('update hlt_MKAB set MKABID = -MKABID where MKABID < 0');
      }

      it('stays whole however often it is read, and ends at the first sweep after the keys are back', async () => {
        const clinic = await connect({ source });
        const before = await cardsIn(clinic);
        await shift(clinic, 100);
        for (let sweep = 0; sweep < 3; sweep++) expect(await clinic.sync()).to.include({ ...NOTHING, held: CARDS });
        await shift(clinic, -100);
        expect(await clinic.sync()).to.include(NOTHING);
        expect(await cardsIn(clinic)).to.eql(before);
      });

      it('gives no token for a card that is closed under its new key, and leaves each their card once accepted', async () => {
        const clinic = await connect({ source });
        const [closed, open] = clinic.cards.map(byPolicy);
        const last = byPolicy(clinic.cards.at(-1));
        const guids = [await clinic.cardOf(open), await clinic.cardOf(last)];
        const mkab = await clinic.cardOf(closed);
        await shift(clinic, 100);
        await clinic.update({ MKABID: 110 }, { isClosed: 1 });
        await clinic.sync();
        expect([await clinic.ask(closed), await clinic.askCod(closed), await clinic.ask(open)]).to.eql([
          '500 unavailable',
          '500 unavailable',
          '200 copy',
        ]);
        await clinic.change({ live: true });
        expect(await clinic.ask({ mkab })).to.equal('500 unavailable');
        await clinic.sync({ acceptMissing: true });
        expect(await clinic.ask(closed)).to.match(/^403 card_closed/);
        expect([await clinic.cardOf(open), await clinic.cardOf(last)]).to.eql(guids);
      });
    });

    it('is not held if it closes them, but is warned of until they are reopened', async () => {
      const clinic = await connect();
      await clinic.db('hlt_MKAB').where('MKABID', '>', 90).update({ isClosed: 1 });
      expect(await clinic.sync()).to.include({ closed: 21, held: 0 });
      await clinic.sync();
      expect(await clinic.report()).to.include({ state: 'ok', closedAtOnce: 21 });
      await clinic.db('hlt_MKAB').update({ isClosed: 1 });
      await clinic.sync();
      expect((await clinic.report()).state).to.equal('unserved');
      await clinic.db('hlt_MKAB').update({ isClosed: 0 });
      await clinic.sync();
      expect(await clinic.report()).to.include({ state: 'ok', closedAtOnce: 0 });
    });

    it('leaves a source unserved none of whose policies can be read', async () => {
      const clinic = await connect({ before: (_service, { db }) => db('hlt_MKAB').update({ N_POL: '5.09998e+15' }) });
      expect((await clinic.report()).state).to.equal('unserved');
    });

    it('leaves a source unserved whose cards have had no numbers from the start', async () => {
      const before = (_service, { db }) => db('hlt_MKAB').update({ N_POL: '', SS: '', N_DOC: '' });
      const clinic = await connect({ before });
      expect((await clinic.service.http.get('/metrics')).text).to.contain('state{host="gp1",state="unserved"} 1');
    });
  });

  describe("a broken join, which gives each card its neighbour's passport,", () => {
    const NO_PASSPORT = { S_DOC: '', N_DOC: '' };
    const FIRST_STATES = {
      'all have one': () => ({}),
      'every other has one': (at) => (at % 2 ? NO_PASSPORT : {}),
      'every third is closed': (at) => (at % 3 ? {} : { isClosed: 1 }),
    };
    async function shiftPassports({ cards, update }, changes = {}) {
      for (const [at, card] of cards.entries()) {
        const { S_DOC, N_DOC } = cards[at - 1] ?? vendorCard(7777);
        await update(card, { S_DOC, N_DOC, ...changes });
      }
    }

    for (const [state, valuesAt] of Object.entries(FIRST_STATES)) {
      it(`opens no stranger's card however often it is read, if ${state}`, async () => {
        async function before(_service, { cards, update }) {
          for (const [at, card] of cards.entries()) await update(card, Object.assign(card, valuesAt(at)));
        }
        const clinic = await connect({ before });
        await shiftPassports(clinic);
        for (let sweep = 0; sweep < 3; sweep++) expect(await clinic.sync()).to.include({ held: CARDS - 1 });
        for (const card of clinic.cards.slice(1, 9).filter(({ N_DOC, isClosed }) => N_DOC && !isClosed))
          expect(await clinic.cardOf(byPassport(card))).to.equal(card.UGUID);
      });
    }

    it('is over once it is mended, although the cards have gained new numbers of their own with it', async () => {
      const clinic = await connect();
      const renewed = clinic.cards.map((card) => ({ ...card, N_POL: vendorCard(card.MKABID + 5000).N_POL }));
      for (const card of renewed) await clinic.update(card, card);
      await shiftPassports(clinic);
      expect(await clinic.sync()).to.include({ held: CARDS - 1 });
      for (const card of renewed) await clinic.update(card, card);
      expect(await clinic.sync()).to.include({ held: 0 });
      expect(await clinic.ask(byPolicy(renewed[3]))).to.equal('200 confirmed');
    });

    it('is held although it closes the cards too, and only the closing is taken', async () => {
      const clinic = await connect();
      await shiftPassports(clinic, { isClosed: 1 });
      expect(await clinic.sync()).to.include({ closed: CARDS, held: CARDS - 1 });
      await clinic.db('hlt_MKAB').update({ isClosed: 0 });
      expect(await clinic.sync()).to.include({ held: CARDS - 1 });
      expect(await clinic.ask(byPassport(clinic.cards[5]))).to.equal('403 card_closed copy');
    });
  });

  describe('a card between two hosts', () => {
    it('whose row is rejected or held goes to the default ЛПУ too, when its own is moved to another host', async () => {
      const clinic = await connect({ before: (_service, { db }) => db('hlt_MKAB').update({ rf_LPUID: AT.branch }) });
      const [rejected, harmed, ...others] = clinic.cards;
      await clinic.update(rejected, { FAMILY: '', NAME: '' });
      await clinic.update(harmed, { N_POL: '' });
      await clinic.remove(...others.slice(0, 20));
      await moveBranch(clinic.service);
      expect(await clinic.sync()).to.include({ held: 21, rejected: 1 });
      for (const query of [rejected, harmed, others[0]].map(byPolicy)) {
        const answers = [await clinic.ask(query), await clinic.ask(query, { lpu: HOSPITAL })];
        expect(answers).to.eql(['200 copy', '404 no_card_in_host']);
      }
    });

    it('stays with the first of two clones, and passes to the second once it is missing at the first', async () => {
      const [first, clone] = [await connect(), await vendorDatabase(engine, newHost, CARDS)];
      const second = await connectHost(first.service, 'zarechye', { url: clone.url, preset: 'softrust' });
      expect((await second.report()).state).to.equal('failing');
      const [moved, stayed] = [first.cards.slice(0, 15), first.cards[15]];
      await first.remove(...moved);
      await first.sync();
      expect(await first.cardOf(byPolicy(moved[0]), HOSPITAL)).to.equal(moved[0].UGUID);
      expect(await second.sync()).to.include({ changed: 14, rejected: 15 });
      expect([(await second.report()).state, await first.cardOf(byPolicy(stayed))]).to.eql(['ok', stayed.UGUID]);

      // The first host can neither take it back nor make it missing.
      await first.restore(moved[0]);
      expect(await first.sync()).to.include({ ...NOTHING, rejected: 1 });
      await first.remove(moved[0]);
      expect(await first.sync()).to.include(NOTHING);
      expect(await first.cardOf(byPolicy(moved[0]), HOSPITAL)).to.equal(moved[0].UGUID);
    });

    it('stays with its source, and follows its database, when its ЛПУ is moved to another host', async () => {
      const before = (_service, { db }) => db('hlt_MKAB').update({ rf_LPUID: AT.branch });
      const clinic = await connect({ cards: 3, before });
      const { service, cards } = clinic;
      await moveBranch(service);
      await eventually(async () => expect((await clinic.report()).status.last_sweep.changed).to.equal(3));
      await clinic.update(cards[0], { isClosed: 1 });
      await clinic.remove(cards[1]);
      await clinic.update(cards[2], { UGUID: inventGuid('renewed') });
      const answers = [];
      for (const card of cards) answers.push(await clinic.ask(byPolicy(card)));
      expect(answers).to.eql(['403 card_closed confirmed', '404 not_found confirmed', '200 confirmed']);
      expect(await clinic.ask(byPolicy(cards[2]), { lpu: BRANCH })).to.equal('404 no_card_in_host');
    });
  });
}
