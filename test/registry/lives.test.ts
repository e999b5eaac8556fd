import { expect } from 'chai';
import fc from 'fast-check';
import { WHOLE_REGION } from '../../app/access/scope';
import { InputError } from '../../app/messages/errors';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { addCards } from '../support/imports';
import { A, B, emptyRegistry, startRegistry } from '../support/people';
import { createRegion } from './region';

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const LIVES = Number(process.env.LIVES ?? (process.env.FULL_TESTS ? 6 : 1));
const STEPS = 50;
const STEPS_BETWEEN_CHECKS = 5;

function seeded(seed) {
  const values = fc.sample(fc.noBias(fc.nat(999_999)), { seed, numRuns: 5000 });
  return () => values.pop() / 1_000_000;
}

describe('random lives of a region', () => {
  let service, fresh;
  perSuite(async () => {
    service = await startRegistry({ THROTTLE_PER_IDENTIFIER: '0', THROTTLE_PER_ADDRESS: '0' });
    fresh = await startRegistry();
  });

  /** A clerk merges a person's own cards, or strangers by mistake, or moves a card out, and may undo it later. */
  async function clerk({ pick, free, cardsOf }, later, random) {
    const one = pick(free());
    const other = pick(random() < 0.6 ? cardsOf(one.owner) : free());
    const mistaken = other.owner !== one.owner;
    const involved = [...cardsOf(one.owner), ...cardsOf(other.owner)];
    if (involved.some(({ held }) => held)) return;
    try {
      if (!mistaken && random() < 0.4) await service.decisions.moveOut(WHOLE_REGION, TESTER, one.row.mkab);
      else await service.decisions.merge(WHOLE_REGION, TESTER, one.row.mkab, other.row.mkab);
    } catch (error) {
      if (error instanceof InputError) return;
      throw error;
    }
    if (!mistaken && random() < 0.5) return;
    const [{ id }] = await service.decisions.about(WHOLE_REGION, [one.row.mkab]);
    // While a wrong merge stands the two do open each other's cards, on the clerk's word.
    if (mistaken) one.owner.held = other.owner.held = true;
    later(async () => {
      await service.decisions.undo(WHOLE_REGION, TESTER, id);
      if (mistaken) one.owner.held = other.owner.held = false;
      return [];
    });
  }

  /** Everyone asks with her own data, and with every person GUID that she was ever given. */
  async function check({ humans, cards }, givenTo, tally) {
    async function ask(human, query, lpu) {
      const patient = (await service.token(query, { lpu })).claims?.Patient;
      const story = JSON.stringify({ human, query, lpu, patient });
      tally.asked++;
      if (!patient) return;
      tally.issued++;
      if (patient.Mkab) expect(cards.find(({ row }) => row.mkab === patient.Mkab).owner.id, story).to.equal(human.id);
      else if (givenTo.has(patient.PersonGuid)) expect(givenTo.get(patient.PersonGuid).id, story).to.equal(human.id);
      else givenTo.set(patient.PersonGuid, human);
    }
    const asking = humans.filter((human) => !human.held);
    const own = asking.flatMap((human) => {
      const { enp: n_pol, snils, birthday, family: f, name: n, patronymic: p, s_doc, n_doc } = human.data;
      const queries = [
        { n_pol, birthday },
        { snils, birthday },
        { epgu: 1, n_pol, snils, birthday, f, n, p },
      ];
      return [...queries, ...(human.isBaby ? [] : [{ s_doc, n_doc }])].map((query) => [human, query]);
    });
    const byGuid = [...givenTo]
      .filter(([, human]) => !human.held)
      .map(([personguid, human]) => [human, { personguid }]);
    for (const lpu of [A, B, 'cod'])
      await Promise.all([...own, ...byGuid].map(([human, query]) => ask(human, query, lpu)));
  }

  const peopleIn = async ({ sql }) =>
    (await sql('select array_agg(guid order by guid)::text as cards from cards group by person_guid order by 1')).map(
      (row) => row.cards,
    );
  const queueOf = ({ sql }) =>
    sql(
      `select kind, array(select unnest(left_cards || right_cards) order by 1)::text as cards from review_items order by 1, 2`,
    );

  async function expectSameAsFreshLoad({ cards }) {
    for (const table of ['decisions', 'decision_cards']) {
      const [{ rows }] = await service.sql(`select coalesce(json_agg(t), '[]')::text as rows from ${table} t`);
      await fresh.sql(`insert into ${table} select * from json_populate_recordset(null::${table}, $1)`, [rows]);
    }
    await addCards(fresh, cards.map(({ row }) => row).reverse());
    expect(await peopleIn(service)).to.eql(await peopleIn(fresh));
    expect(await queueOf(service)).to.eql(await queueOf(fresh));
  }

  for (let seed = FIRST_SEED; seed < FIRST_SEED + LIVES; seed++) {
    it(`life ${seed}: no token and no GUID for the wrong human, and the same people as a fresh load`, async () => {
      await Promise.all([service, fresh].map(emptyRegistry));
      const random = seeded(seed);
      const region = createRegion(random);
      const { events, pick } = region;
      const [pending, givenTo, tally] = [[], new Map(), { asked: 0, issued: 0 }];
      const later = (correction) => pending.push(correction);
      const choices = [...Object.values(events), events.anotherCard, events.anotherCard, events.typo];

      for (let step = 1; step <= STEPS; step++) {
        const chance = random();
        let changed = [];
        if (region.free().length < 4) changed = events.birth();
        else if (chance < 0.2 && pending.length > 0)
          changed = await pending.splice(pending.indexOf(pick(pending)), 1)[0]();
        else if (chance < 0.35) await clerk(region, later, random);
        else changed = [...pick(choices)(later), ...(chance > 0.8 ? events.anotherCard() : [])];
        if (changed.length > 0)
          await addCards(
            service,
            changed.map(({ row }) => row),
          );
        if (step % STEPS_BETWEEN_CHECKS === 0) await check(region, givenTo, tally);
      }
      await expectSameAsFreshLoad(region);
      expect(tally.issued).to.be.above(tally.asked / 3);
    });
  }
});
