import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { TESTER } from '../support/database';
import { A, A2, B, emptyRegistry, enp, MAN, snils, startRegistry, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';
import { eventually, failureOf } from '../support/wait';

describe("the clerks' decisions and their queue", () => {
  let service, load, ask, asks, personOf, merge, undo, queue;
  perSuite(async () => {
    service = await startRegistry();
    ({ load, ask, asks, personOf, merge, undo, queue } = service);
  });
  beforeEach(() => emptyRegistry(service));

  const settle = ({ id, stamp }, verdict, scope = WHOLE_REGION) =>
    service.decisions.settle(scope, TESTER, id, verdict, stamp);
  const moveOut = (number) => service.decisions.moveOut(WHOLE_REGION, TESTER, card(number));
  const people = () => service.sql('select guid, person_guid from cards order by guid');
  const kinds = async () => (await queue()).map(({ kind }) => kind);

  for (const stated of [false, true]) {
    it(`undoing a wrong merge of people ${stated ? 'with' : 'without'} stated GUIDs leaves all as it was`, async () => {
      const [man, woman] = [MAN, WOMAN].map((who, at) => (stated ? { ...who, personguid: person(at + 1) } : who));
      await load([11, B, woman], [12, A2, woman]);
      await load([10, A, man]);
      const [before, his, hers] = [await people(), await personOf(10), await personOf(11)];
      await merge(10, 11);
      expect([await asks(WOMAN, 'cod'), await ask({ personguid: hers }, 'cod'), await asks(MAN, B)]).to.eql([
        his,
        his,
        card(11),
      ]);
      expect((await failureOf(moveOut(11))).message).to.contain('undo that decision first');

      await undo(12);
      expect(await people()).to.eql(before);
      expect([await asks(MAN, B), await asks(WOMAN), await ask({ personguid: hers })]).to.eql([
        'no_card_in_host',
        card(12),
        card(12),
      ]);
    });
  }

  it('a card that arrives during a merge goes with its own GUID when the merge is undone', async () => {
    await load([10, A, { ...MAN, personguid: person(1) }], [11, B, { ...WOMAN, personguid: person(2) }]);
    await merge(10, 11);
    await load([12, A2, { ...WOMAN, personguid: person(2) }]);
    expect(await asks(WOMAN, 'cod')).to.equal(person(1));
    await undo(10);
    expect([await personOf(10), await personOf(12)]).to.eql([person(1), person(2)]);
  });

  it('an earlier merge can be undone while a later one stands', async () => {
    await load([10, A, MAN], [11, B, WOMAN], [12, A2, THIRD]);
    await merge(10, 11);
    await merge(10, 12);
    expect(await asks(WOMAN, 'cod')).to.equal(await personOf(10));
    await undo(11);
    expect([await asks(THIRD, 'cod'), await asks(MAN, B)]).to.eql([await personOf(10), 'no_card_in_host']);
  });

  it('a merge does not pass to the human whom a card is rewritten into, and holds again if she returns', async () => {
    await load([10, A, MAN], [11, B, WOMAN]);
    await merge(10, 11);
    await load([11, B, THIRD]);
    expect([await asks(THIRD, A), await asks(MAN, B), await kinds()]).to.eql([
      'no_card_in_host',
      'no_card_in_host',
      ['rewritten'],
    ]);
    expect(await service.decisions.about(WHOLE_REGION, [card(11)])).to.eql([]);
    await load([11, B, WOMAN]);
    expect([await asks(WOMAN, A), await kinds()]).to.eql([card(10), []]);
  });

  it('a card that is moved out stays out through imports, and the person keeps the GUID', async () => {
    for (const man of [MAN, { ...MAN, personguid: person(1) }]) {
      await emptyRegistry(service);
      await load([10, A, man], [11, B, man]);
      const [before, guid] = [await people(), await personOf(11)];
      await moveOut(10);
      await load([10, A, { ...man, patronymic: 'Ильич' }], [11, B, man]);
      expect([await ask({ personguid: guid }, B), await ask({ personguid: guid }, A)]).to.eql([
        card(11),
        'no_card_in_host',
      ]);
      expect((await failureOf(moveOut(10))).message).to.contain('only card');
      await undo(10);
      expect(await people()).to.eql(before);
    }
  });

  it('a GUID that two different people state serves neither, until a file gives it to one', async () => {
    await load([10, A, { ...MAN, personguid: person(1) }], [11, B, { ...WOMAN, personguid: person(1) }]);
    await settle((await queue())[0], 'not_same');
    expect([await ask({ personguid: person(1) }, A), await asks(MAN, 'cod')]).to.eql(['ambiguous', await personOf(10)]);
    await load([11, B, { ...WOMAN, personguid: person(2) }]);
    expect(await ask({ personguid: person(1) }, A)).to.equal(card(10));
  });

  describe('with one of each kind', () => {
    const twin = { family: 'Котова', birthday: '2020-05-06', enp: enp(4) };
    const namesake = { ...THIRD, family: 'Зимин', enp: enp(5), snils: '' };
    const ROWS = [
      [10, A, THIRD],
      [11, A, THIRD],
      [12, A, namesake],
      [13, B, { ...namesake, enp: '', snils: snils(5) }],
      [14, A, { ...twin, name: 'Анна' }],
      [15, A, { ...twin, name: 'Алла' }],
      [16, A, { ...MAN, personguid: person(1) }],
      [17, A2, { ...WOMAN, personguid: person(1) }],
    ];
    beforeEach(() => load(...ROWS));

    it('the queue has conflicts first, and then those who were really refused', async () => {
      expect(await kinds()).to.eql(['conflict', 'shared_number', 'same_name', 'two_cards']);
      expect(await asks(namesake, B)).to.equal('no_card_in_host');
      await eventually(async () =>
        expect(await kinds()).to.eql(['conflict', 'same_name', 'shared_number', 'two_cards']),
      );
    });

    for (const verdict of ['same', 'not_same']) {
      it(`an item that is decided "${verdict}" leaves for good, and comes back if that is undone`, async () => {
        for (const item of await queue()) await settle(item, verdict);
        await load(
          ...ROWS.map(([number, lpu, values]) => [number, lpu, { ...values, s_doc: '4605', n_doc: `7002${number}` }]),
        );
        expect(await kinds()).to.eql([]);
        expect((await personOf(14)) === (await personOf(15))).to.equal(verdict === 'same');
        for (const number of [10, 12, 14, 16]) await undo(number);
        expect(await kinds()).to.have.members(['conflict', 'shared_number', 'same_name', 'two_cards']);
      });
    }

    it('closing one of two open cards settles them', async () => {
      await service.cards.close(WHOLE_REGION, TESTER, card(11), 'A duplicate');
      expect(await kinds()).not.to.include('two_cards');
      await service.cards.reopen(WHOLE_REGION, TESTER, card(11));
      expect(await kinds()).to.include('two_cards');
    });

    it('of two clerks who decide one item at once, the second is told', async () => {
      const [, item] = await queue();
      const results = await Promise.allSettled([settle(item, 'same'), settle(item, 'not_same')]);
      expect(results.map(({ status }) => status)).to.have.members(['fulfilled', 'rejected']);
      expect(await service.decisions.about(WHOLE_REGION, [card(14)])).to.have.length(1);
    });

    it('nothing is decided about cards that have changed since they were shown', async () => {
      const [, item] = await queue();
      await load([15, A, { ...twin, name: 'Вера' }]);
      expect((await failureOf(settle(item, 'same'))).message).to.contain('have changed');
    });

    it('a limited clerk neither sees nor decides what reaches into another host', async () => {
      const scope = { lpuIds: (await service.lpus.load()).findHost(A).lpus.map(({ id }) => id) };
      const visible = await service.reviewQueue.list(scope, undefined, 0, 10);
      expect(visible.map(({ kind }) => kind)).to.have.members(['conflict', 'shared_number', 'two_cards']);
      await failureOf(
        settle(
          (await queue()).find(({ kind }) => kind === 'same_name'),
          'same',
          scope,
        ),
      );
      await failureOf(service.decisions.merge(scope, TESTER, card(12), card(13)));
      await merge(12, 13);
      const [decision] = await service.decisions.about(scope, [card(12)]);
      expect(decision.right).to.eql([]);
      expect((await failureOf(service.decisions.undo(scope, TESTER, decision.id))).message).to.contain('region-wide');
    });
  });
});
