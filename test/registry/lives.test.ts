import { expect } from 'chai';
import fc from 'fast-check';
import { WHOLE_REGION } from '../../app/access/scope';
import { exportRows } from '../../app/imports/cards/export-rows';
import { perSuite } from '../support/cleanup';
import { hostWithTable } from '../support/host-table';
import { addCards } from '../support/imports';
import { A, B, daysAgo, emptyRegistry, startRegistry } from '../support/people';
import { createRegion } from './region';
import { createWriters } from './region-writers';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const LIVES = Number(process.env.LIVES ?? (process.env.FULL_TESTS ? 6 : 2));
const STEPS = 60;
const STEPS_BETWEEN_CHECKS = 10;

function seeded(seed) {
  const values = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 5000 });
  return () => values.pop() / 1_000_000;
}

const hostOf = ({ row }) => (row.lpu === B ? B : A);

/** What a card carries that is its patient's alone. This knows nothing of the service's rules. */
function ownMarks({ seen, owner }) {
  const own = { ...owner.data, personguid: owner.guid };
  return ['enp', 'snils', 'n_doc', 'personguid'].filter((field) => seen[field] === own[field]);
}

/** The card, and those of its patient's that such marks lead to. They have to be one person. */
function linkedTo(first, cards) {
  const linked = new Set([first]);
  for (const one of linked) {
    for (const other of cards) if (ownMarks(one).some((mark) => ownMarks(other).includes(mark))) linked.add(other);
  }
  return [...linked];
}

describe('random lives of a region', () => {
  let service, fresh, host, push;
  perSuite(async () => {
    service = await startRegistry({ THROTTLE_PER_IDENTIFIER: '0', THROTTLE_PER_ADDRESS: '0' });
    fresh = await startRegistry();
    host = await hostWithTable(service, A);
    const { guid, secret } = await service.application({ updatesRegistry: true });
    push = (cards) => service.http.put('/api/v2/registry/cards').auth(guid, secret).send(cards).expect(200);
  });

  /** Everyone asks with her own data, and with every GUID of our making that she was ever given. */
  async function expectNoWrongToken({ humans, cards }, guids, givenTo) {
    async function ask(human, query, lpu) {
      const { status, claims } = await service.token(query, { lpu });
      const { Mkab, PersonGuid } = claims?.Patient ?? {};
      const story = JSON.stringify({ human, query, lpu, status, Mkab, PersonGuid });
      expect(status, story).to.be.oneOf([200, 403, 404]);
      if (!claims) return;
      const card = cards.find((one) => Mkab && guids.get(one) === Mkab);
      if (Mkab) expect([card?.owner.id, Boolean(card?.isClosed || card?.isDead)], story).to.eql([human.id, false]);
      // What the clinic's own system would open by this GUID.
      expect(cards.find(({ row }) => row.mkab === Mkab)?.owner.id ?? human.id, story).to.equal(human.id);
      if (Mkab && Mkab === card.row.mkab) return;
      const known = givenTo.get(Mkab ?? PersonGuid) ?? {
        human,
        query: Mkab ? { mkab: Mkab } : { personguid: PersonGuid },
      };
      expect(known.human.id, story).to.equal(human.id);
      givenTo.set(Mkab ?? PersonGuid, known);
    }
    const own = humans.flatMap((human) => {
      const { enp: n_pol, snils, birthday, family: f, name: n, patronymic: p, s_doc, n_doc } = human.data;
      const queries = [
        { n_pol, birthday },
        { epgu: 1, n_pol, snils, birthday, f, n, p },
      ];
      return [
        ...queries,
        ...(human.isBaby
          ? []
          : [
              { snils, birthday },
              { s_doc, n_doc },
            ]),
      ].map((query) => ({ human, query }));
    });
    const asking = [...own, ...givenTo.values()].filter(({ human }) => !human.held);
    for (const lpu of [A, B, 'cod']) await Promise.all(asking.map(({ human, query }) => ask(human, query, lpu)));
  }

  /** A patient with no mistake standing on her cards is one person on those that are linked, and gets her tokens. */
  async function expectServed({ humans, cardsOf }, { isClean }, guids) {
    const personOf = new Map(
      (await service.sql('select guid, person_guid from cards where absent is null')).map(Object.values),
    );
    let served = 0;
    for (const human of humans.filter(isClean)) {
      const present = cardsOf(human).filter(({ isDeleted }) => !isDeleted);
      for (const one of present) {
        const linked = linkedTo(one, present);
        const story = JSON.stringify({ human, linked: linked.map((card) => ({ ...card, owner: guids.get(card) })) });
        const people = new Set(linked.map((card) => personOf.get(guids.get(card))));
        expect([people.size, people.has(undefined)], story).to.eql([1, false]);

        const number = { enp: { n_pol: human.data.enp }, snils: { snils: human.data.snils } }[ownMarks(one)[0]];
        const expected = linked.some(({ isDead }) => isDead) ? [403] : human.mayBeBarred ? [200, 403] : [200];
        for (const lpu of number ? new Set([...linked.map(hostOf), 'cod']) : []) {
          const { status } = await service.token({ ...number, birthday: human.data.birthday }, { lpu });
          expect(status, `${lpu} ${story}`).to.be.oneOf(expected);
          if (status === 200) served++;
        }
      }
    }
    return served;
  }

  const peopleIn = ({ sql }) =>
    sql(
      'select array_agg(guid order by guid)::text as cards from cards where absent is null group by person_guid order by 1',
    );
  const queueOf = ({ sql }) =>
    sql(`select kind, array(select unnest(left_cards || right_cards) order by 1)::text as cards from review_items
      where kind <> 'rewritten' order by 1, 2`);

  async function expectSameAsFreshLoad() {
    for (const table of ['decisions', 'decision_cards']) {
      const [{ rows }] = await service.sql(`select coalesce(json_agg(t), '[]')::text as rows from ${table} t`);
      await fresh.sql(`insert into ${table} select * from json_populate_recordset(null::${table}, $1)`, [rows]);
    }
    const [lpus, rows] = [await service.lpus.load(), []];
    await service.cards.readAll(WHOLE_REGION, undefined, (cards) => {
      rows.unshift(...cards.flatMap((card) => exportRows(card, lpus, daysAgo(0))).reverse());
    });
    await addCards(fresh, rows);
    expect(await peopleIn(service)).to.eql(await peopleIn(fresh));
    expect(await queueOf(service)).to.eql(await queueOf(fresh));
  }

  for (let seed = FIRST_SEED; seed < FIRST_SEED + LIVES; seed++) {
    it(`life ${seed}: every clean patient gets her token, nobody another's, and a fresh load gives the same people`, async () => {
      await host.reset();
      await Promise.all([service, fresh].map(emptyRegistry));
      const random = seeded(seed);
      const region = createRegion(random);
      const writers = createWriters({ service, host, push }, region, random);
      const { events, pick } = region;
      const [pending, givenTo] = [[], new Map()];
      const later = (correction) => pending.push(correction);
      const choices = [...Object.values(events), events.anotherCard, events.anotherCard, events.typo, events.rewrite];
      const actions = [...Object.values(writers.actions), writers.actions.decide, writers.actions.changeQuery];
      let served = 0;

      await writers.actions.changeQuery();
      for (let step = 1; step <= STEPS; step++) {
        const chance = random();
        if (region.free().length < 5) await writers.write(events.birth());
        else if (chance < 0.2 && pending.length > 0)
          await writers.write(await pending.splice(pending.indexOf(pick(pending)), 1)[0](writers));
        else if (chance < 0.55) await pick(actions)(later);
        else await writers.write([...pick(choices)(later), ...(chance > 0.8 ? events.anotherCard() : [])]);
        if (step % STEPS_BETWEEN_CHECKS > 0) continue;
        const guids = await writers.guids();
        await expectNoWrongToken(region, guids, givenTo);
        served += await expectServed(region, writers, guids);
      }
      await expectSameAsFreshLoad();
      expect(served).to.be.above(0);
    });
  }
});
