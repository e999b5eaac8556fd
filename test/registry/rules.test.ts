import { expect } from 'chai';
import fc from 'fast-check';
import { pairsOf } from '../../app/collections/graph';
import { parseName } from '../../app/identifiers/name';
import { identityOf } from '../../app/registry/cards/values';
import { agree, conflict, differences, traitsOf } from '../../app/registry/rules/compare';
import { clerkDecisions } from '../../app/registry/rules/decisions';
import { groupIntoPeople } from '../../app/registry/rules/grouping';
import { looksLikeFiller } from '../../app/registry/rules/numbers';
import { plainNewPerson, regroup } from '../../app/registry/rules/people';
import { isChild, isStandInName } from '../../app/registry/rules/stand-ins';
import { enp, MAN, snils } from '../support/people';

const CONTEXT = { today: '2026-06-15', common: new Set(), crowdedNames: new Set() };
const listed = (number) => (number ? [{ number }] : undefined);

function identity(changes) {
  const { enp, snils, policy, ...rest } = { ...MAN, ...changes };
  return identityOf({ ...rest, enp: listed(enp), snils: listed(snils), policy: listed(policy) });
}
const traits = (changes = {}) => traitsOf(identity(changes), CONTEXT);

describe('the rules of who is who', () => {
  it('tells fillers from sound numbers', () => {
    const fillers = [
      'p1111111111111111',
      'p1111111111111117',
      's11111111145',
      's12345678964',
      'p123456789',
      'p987654321',
      'd1234567890',
      'pВМ123',
      'p7',
    ];
    const sound = ['pВМ123456', 'd4605123456', 'p001234567', 's90010020194', 'dIVАБ111111', 'p1243'];
    expect([...fillers, ...sound].filter(looksLikeFiller)).to.eql(fillers);
  });

  it('tells stand-ins from names', () => {
    const standIns = [
      'А',
      'А.',
      'И.И.',
      'Новорождённая',
      'НОВОРОЖДЕННЫЙ 2',
      'Ребёнок',
      'Девочка первая',
      'Неизвестна',
      'нет',
      'б/и',
      'Без имени',
    ];
    const names = ['Ян', 'Ия', 'Мальчиков', 'Близнецова', 'Нетребко', 'Хава', 'Xenia', 'Сынок', 'Малышев'];
    expect([...standIns, ...names].filter((name) => isStandInName(parseName(name)))).to.eql(standIns);
  });

  it('takes another birthday and family name for a conflict, unless a sound number is shared', () => {
    const stranger = { family: 'Зимин', name: 'И', patronymic: '', birthday: '1980-05-06', enp: '', snils: '' };
    const others = [{}, { enp: MAN.enp }, { family: MAN.family }, { birthday: '1900-01-01' }];
    const conflicts = others.map((other) => conflict(traits(), traits({ ...stranger, ...other })));
    expect(conflicts).to.eql([true, false, false, false]);
  });

  it('takes a patient for a child until their fourteenth birthday', () => {
    expect(['2012-06-15', '2012-06-16'].map((birthday) => isChild(birthday, CONTEXT.today))).to.eql([false, true]);
  });

  const WAYS = {
    'another birthday': [{ birthday: '1971-04-03' }, ['birthday']],
    'a stand-in birthday': [{ birthday: '1900-01-01' }, []],
    'a birthday in the future': [{ birthday: '2071-03-04' }, []],
    'another spelling of the first name': [{ name: 'Иллия' }, []],
    'another first name': [{ name: 'Олег' }, ['firstName']],
    'an initial': [{ name: 'О.' }, []],
    'another СНИЛС': [{ snils: snils(9) }, ['snils']],
    'a СНИЛС with wrong check digits': [{ snils: '91040000900' }, []],
    'another ЕНП among the policies': [{ enp: '', policy: enp(9) }, ['enp']],
    'another old policy': [{ enp: '', policy: '001234568' }, []],
    'another family name': [{ family: 'Зимин' }, []],
    'another family name and no patronymic': [{ family: 'Зимин', patronymic: '' }, []],
    'another family name and patronymic': [{ family: 'Зимин', patronymic: 'Ильич' }, ['familyAndPatronymic']],
  };
  for (const [name, [changes, ways]] of Object.entries(WAYS)) {
    it(`a card with ${name} differs in ${ways.join() || 'nothing'}`, () => {
      expect(differences(traits(), traits(changes))).to.eql(ways);
    });
  }

  it('cards agree over a new ЕНП, but not over a stand-in or without a number in common', () => {
    const pairs = [
      [{}, { enp: enp(9) }],
      [{ name: 'Мальчик' }, { name: 'Мальчик' }],
      [{ enp: '' }, { snils: '' }],
    ];
    expect(pairs.map(([one, other]) => agree(traits(one), traits(other)))).to.eql([true, false, false]);
  });

  it('any cards, in any order, make the same people, none of whom agreement has put in conflict', () => {
    const values = fc.record({
      family: fc.constantFrom('Громов', 'Зимин'),
      patronymic: fc.constantFrom('Ильич', 'Олегович', '', ''),
      enp: fc.constantFrom('', enp(1), enp(2)),
      snils: fc.constantFrom('', '', snils(1), snils(2)),
      policy: fc.constantFrom('', '700101', '700102', '700103'),
    });
    const peopleAmong = (cards) => groupIntoPeople(cards, clerkDecisions([], CONTEXT), () => []);
    const named = (people) =>
      people
        .map((cards) =>
          cards
            .map(({ guid }) => guid)
            .sort()
            .join(),
        )
        .sort();
    const property = fc.property(fc.array(fc.tuple(values, fc.nat()), { maxLength: 8 }), (rows) => {
      const cards = rows.map(([changes, rank], guid) => ({ guid, rank, statedPerson: null, traits: traits(changes) }));
      const people = peopleAmong(cards);
      expect(named(peopleAmong(cards.toSorted((one, other) => one.rank - other.rank)))).to.eql(named(people));
      for (const [one, other] of people.flatMap((own) => [...pairsOf(own)])) {
        expect(conflict(one.traits, other.traits)).to.equal(false);
        expect(differences(one.traits, other.traits)).not.to.include('snils');
      }
    });
    fc.assert(property, { seed: 20_261, numRuns: 2000 });
  });

  it('the short way for plain new people gives what the whole rules give', () => {
    const rows = fc.record({
      lpuId: fc.nat(5),
      name: fc.constantFrom('Илья', 'Илья', 'Илья', 'Олег', 'Мальчик'),
      enp: fc.constantFrom('', enp(1), enp(1), enp(2)),
      snils: fc.constantFrom('', snils(1), snils(1), snils(2)),
    });
    const outcome = (placements) =>
      placements.map(({ change, ...placement }) => ({ guid: change.after.guid, ...placement }));
    let shortened = 0;
    const property = fc.property(
      fc.array(rows, { maxLength: 3 }),
      fc.constantFrom(null, 'stated'),
      (values, statedPerson) => {
        const cards = values
          .map(({ lpuId, ...changes }, at) => ({
            ...identity(changes),
            ...{
              guid: `card ${at}`,
              lpuId,
              statedPerson,
              person: statedPerson ?? `own ${at}`,
              ownGuids: statedPerson ? [] : [`own ${at}`],
            },
            ...{ closed: false, absent: null, conflict: null, addedIn: 1 },
          }))
          .map((after) => ({ after, isNew: true }));
        const plain = plainNewPerson(cards, CONTEXT);
        if (!plain) return;
        if (cards.length > 1) shortened++;
        const { placements, ...rest } = regroup(cards, [], CONTEXT, () => 'another');
        expect(outcome(plain)).to.eql(outcome(placements));
        expect(rest).to.eql({ questions: [], joined: 0, parted: 0, conflicts: 0 });
      },
    );
    fc.assert(property, { seed: 20_261, numRuns: 2000 });
    expect(shortened).to.be.above(50);
  });
});
