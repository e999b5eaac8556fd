import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { addCards } from '../support/imports';
import { card, person, TWINS } from '../support/sample';
import { startService } from '../support/service';

const [n_pol, snils, birthday] = ['5099990000000011', '90010020194', '1983-05-02'];
const ANY_DAY = '2000-01-01';

describe('the ФЭР rules of a ЦОД token', () => {
  let service;
  perSuite(async () => {
    service = await startService();
    await addCards(service, [{ mkab: card(20), personguid: person(20), name: 'Пётр', birthday, snils: '11223344595' }]);
  });

  async function ask(query) {
    const { claims } = await service.token({ epgu: 'true', ...query }, { lpu: 'cod' });
    const { rule, reason } = await service.lastRow();
    return claims ? [claims.Patient.PersonGuid, rule] : reason;
  }

  [
    { n_pol, snils, birthday },
    { n_pol, snils, f: 'Семёнов', birthday: ANY_DAY },
    { n_pol, snils, n: 'Пётр', p: 'Андреевич', birthday: ANY_DAY },
    { n_pol, birthday, n: 'Пётр' },
    { snils, birthday, n: 'Пётр' },
  ].forEach((query, index) => {
    it(`rule ${index + 1} finds the patient by ${Object.keys(query).join(', ')}`, async () => {
      expect(await ask(query)).to.eql([person(1), index + 1]);
    });
  });

  it('one rule is enough when the others find nobody', async () => {
    expect(await ask({ n_pol: '1', snils, birthday, n: 'Пётр', f: 'Другов' })).to.eql([person(1), 5]);
  });

  it('a first name tells twins apart', async () => {
    expect(await ask({ ...TWINS, n: 'Алла' })).to.eql([person(7), 4]);
  });

  it('rules that name different people are ambiguous', async () => {
    expect(await ask({ n_pol, snils: '11223344595', birthday, n: 'Пётр' })).to.equal('ambiguous');
  });

  it('a policy and СНИЛС with nothing else right find nobody', async () => {
    expect(await ask({ n_pol, snils, birthday: ANY_DAY, f: 'Другов', n: 'Пётр', p: 'Ильич' })).to.equal('not_found');
  });
});
