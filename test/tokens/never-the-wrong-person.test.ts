import { expect } from 'chai';
import fc from 'fast-check';
import { addCards } from '../support/imports';
import { emptyRegistry } from '../support/people';
import { card, person } from '../support/sample';
import { startService } from '../support/service';

// Values are few, so that people collide all the time.
const VALUES = {
  lpu: ['500101', '500102', '0500201'],
  f: ['Белова', 'Зуева'],
  n: ['Анна', 'Алла'],
  p: ['Ильинична', ''],
  birthday: ['1980-01-02', '1980-02-01'],
  n_pol: ['700101', '700102', ''],
  snils: ['11223344595', '21204338300', ''],
  n_doc: ['100001', '100002', ''],
};
const FER_RULES = ['n_pol snils birthday', 'n_pol snils f', 'n_pol snils n p', 'n_pol birthday n', 'snils birthday n'];
const HOSTS = { 500101: 'gp1', 500102: 'gp1', '0500201': 'zarechye' };

const drawn = Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, fc.constantFrom(...values)]));
const { lpu, f, n_pol, n_doc, ...lifelong } = drawn;
const people = fc.array(fc.record(lifelong), { minLength: 4, maxLength: 4 });
const cardValues = fc.record({ lpu, f, n_pol, n_doc, who: fc.nat(3), closed: fc.constantFrom(0, 0, 1) });
const registries = fc.tuple(people, fc.array(cardValues, { minLength: 1, maxLength: 7 })).map(([humans, cards]) =>
  cards.map(({ who, ...one }, index) => ({
    ...one,
    ...humans[who],
    personguid: person(who + 1),
    mkab: card(index + 10),
  })),
);
const requests = fc.record({ ...drawn, lpu: fc.constantFrom(...VALUES.lpu, 'cod'), epgu: fc.boolean() });

/** The specification, written out a second time and as plainly as possible. Returns the cards that may serve. */
function rightCards(cards, query) {
  const sent = (name) => name === 'p' || query[name] !== '';
  const complete = (sets) => sets.map((set) => set.split(' ')).filter((names) => names.every(sent));
  const numbers = ['n_pol', 'snils'].filter(sent);
  let rules = complete(['n_pol birthday', 'snils birthday', 'n_doc']).slice(0, 1);
  if (query.epgu && query.lpu === 'cod') rules = complete(FER_RULES);
  else if (query.epgu) rules = numbers.length > 0 ? [[...numbers, 'f', 'n', 'p', 'birthday']] : [];

  const differ = (one, other, name) => one[name] !== '' && other[name] !== '' && one[name] !== other[name];
  const conflict = (one, other) =>
    ['birthday', 'n', 'snils'].filter((name) => differ(one, other, name)).length +
      (differ(one, other, 'f') && differ(one, other, 'p')) >=
    2;
  const holders = String(rules) === 'n_doc' ? cards.filter((one) => one.n_doc === query.n_doc) : [];
  if (holders.some((one) => holders.some((other) => conflict(one, other)))) return [];

  const inReach = cards.filter((one) => query.lpu === 'cod' || HOSTS[one.lpu] === HOSTS[query.lpu]);
  const has = (who, name) => cards.some((one) => one.personguid === who && one[name] === query[name]);
  const people = [...new Set(inReach.map((one) => one.personguid))];
  const matches = rules.map((names) => people.filter((who) => names.every((name) => has(who, name))));
  const everyone = [...new Set(cards.map((one) => one.personguid))];
  function fitsTwoHumans(names) {
    const fitting = everyone.filter((who) => names.every((name) => has(who, name)));
    const own = cards.filter((one) => names.every((name) => one[name] === query[name]));
    const holdsNumber = (who) => names.some((name) => /^(n_pol|snils|n_doc)$/.test(name) && has(who, name));
    const borrowed = everyone.some((who) => !fitting.includes(who) && holdsNumber(who));
    return fitting.length > 1 && (borrowed || own.some((one) => own.some((other) => conflict(one, other))));
  }
  const named = new Set(matches.filter((found, at) => found.length === 1 && !fitsTwoHumans(rules[at])).flat());
  const open = named.size === 1 ? inReach.filter((one) => named.has(one.personguid) && !one.closed) : [];
  const here = open.filter((one) => one.lpu === query.lpu);
  const nearest = here.length > 0 ? here : open;
  const asked = ['n_pol', 'snils', 'n_doc'].filter((name) => rules.flat().includes(name));
  const carrying = nearest.filter((one) => asked.some((name) => one[name] === query[name]));
  return carrying.length > 0 ? carrying : nearest;
}

describe('never the wrong person', () => {
  it('in any registry a token is issued exactly when one person fits, and for the right card', async () => {
    const service = await startService({ THROTTLE_PER_IDENTIFIER: '0', THROTTLE_PER_ADDRESS: '0' }, 'lpus');
    let issued = 0;

    async function check(cards, { lpu, ...query }) {
      const { claims, status } = await service.token({ ...query, s_doc: '4605' }, { lpu });
      const right = rightCards(cards, { lpu, ...query });
      if (right.length === 0) expect(status).to.be.oneOf([400, 403, 404]);
      else if (lpu === 'cod') expect(claims?.Patient.PersonGuid).to.equal(right[0].personguid);
      else expect(claims?.Patient.Mkab).to.equal(right[0].mkab);
      if (claims) issued++;
    }

    const property = fc.asyncProperty(
      registries,
      fc.array(requests, { minLength: 40, maxLength: 40 }),
      async (cards, queries) => {
        await emptyRegistry(service);
        await addCards(
          service,
          cards
            .toReversed()
            .map(({ f, n, p, ...rest }) => ({ ...rest, family: f, name: n, patronymic: p, s_doc: '4605' })),
        );
        await Promise.all(queries.map((query) => check(cards, query)));
      },
    );
    await fc.assert(property, { seed: 20_260, numRuns: 50 });
    expect(issued).to.be.above(150);
  });
});
