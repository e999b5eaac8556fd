import { expect } from 'chai';
import { TESTER } from '../support/database';
import { addCards } from '../support/imports';
import { card, person, TWINS } from '../support/sample';
import { startService } from '../support/service';
import { failureOf } from '../support/wait';

describe('merging people and moving cards out', () => {
  let service;
  beforeEach(async () => (service = await startService()));
  const cardFor = async (number) => (await service.token({ personguid: person(number) })).claims?.Patient.Mkab;

  it('a merge settles an ambiguity, and the old GUID keeps working, through further merges too', async () => {
    await service.people.merge(TESTER, person(7), person(6));
    expect((await service.token(TWINS)).claims.Patient.Mkab).to.equal(card(8));
    await service.people.merge(TESTER, person(6), person(5));
    const { claims } = await service.token({ personguid: person(7) }, { lpu: 'cod' });
    expect(claims.Patient.PersonGuid).to.equal(person(5));
  });

  for (const moved of [8, 9]) {
    it(`undoing a wrong merge from card ${moved} gives each GUID back to its own patient`, async () => {
      await service.people.merge(TESTER, person(7), person(6));
      await service.people.moveOut(TESTER, card(moved));
      expect([await cardFor(6), await cardFor(7)]).to.eql([card(8), card(9)]);
    });
  }

  it("a card that was moved out is no longer found by the other cards' numbers", async () => {
    const query = { n_pol: '5099990000000029', birthday: '1981-04-01' };
    expect((await service.token(query)).status).to.equal(200);
    await service.people.moveOut(TESTER, card(2));
    expect((await service.token(query)).status).to.equal(404);
    expect((await failureOf(service.people.moveOut(TESTER, card(2)))).message).to.contain('only card');
  });

  it("lists different people with one number, and not one person's own cards", async () => {
    await addCards(service, [{ mkab: card(10), snils: '90010020194', n_pol: '5099990000000029' }]);
    const listed = async (kind, after?) => await service.people.sharing(kind, after, 10);
    const cardsOf = (numbers) => numbers.map(({ cards }) => cards.map(({ guid }) => guid).sort());
    expect(cardsOf(await listed('snils'))).to.eql([[card(10), card(1)]]);
    const byEnp = await listed('enp');
    expect(cardsOf(byEnp)).to.eql([
      [card(3), card(10)],
      [card(8), card(9)],
    ]);
    expect(await listed('enp', byEnp[0].anchor)).to.eql(byEnp.slice(1));
    expect(await listed('policy')).to.eql([]);
  });
});
