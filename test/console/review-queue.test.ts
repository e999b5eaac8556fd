import { expect } from 'chai';
import { cardUrl, useDesk } from '../support/desk';
import { A, A2, B, enp, MAN, snils, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';
import { eventually } from '../support/wait';

const TWIN = { family: 'Орлова', name: 'Зоя', patronymic: 'Львовна', birthday: '2020-06-07', enp: enp(7) };
const NAMESAKE = { family: 'Котов', name: 'Лев', patronymic: 'Ильич', birthday: '1950-01-02' };
const TWINS = [
  [3, A, TWIN],
  [4, A, { ...TWIN, name: 'Ада' }],
];
const CONFLICT = [
  [1, A, { ...MAN, personguid: person(1) }],
  [2, B, { ...WOMAN, personguid: person(1) }],
];

describe("the clerks' queue in the console", () => {
  let service, clerk;
  useDesk((...given) => ([service, clerk] = given));

  const queue = () => clerk.open('/admin/duplicates');
  const kindsOn = (page) => page.texts('.question h2').map((heading) => heading.split(':')[0]);

  it('lists conflicts first, then those who were refused, and filters by kind', async () => {
    const namesakes = [5, 6].map((number) => [number, A, { ...NAMESAKE, snils: snils(number) }]);
    await service.load(...CONFLICT, ...TWINS, ...namesakes, [7, A, THIRD], [8, A, THIRD]);
    expect(kindsOn(await queue())).to.eql([
      'Conflict',
      'Shared number',
      'Same name and birthday',
      'Two cards in one clinic',
    ]);
    expect(kindsOn(await (await queue()).follow('Shared number'))).to.eql(['Shared number']);
    expect((await queue()).text).not.to.contain('was refused');

    expect(await service.asks(TWIN)).to.equal('ambiguous');
    await eventually(async () => expect((await queue()).texts('.question')[1]).to.contain('A patient was refused'));
  });

  it('marks what differs and what is shared, with the numbers masked', async () => {
    await service.load(...TWINS);
    const page = await queue();
    const rows = Object.fromEntries(page.rows().map(({ Field, First, Second }) => [Field, [First, Second].sort()]));
    expect(rows['First name']).to.eql(['Ада differs', 'Зоя differs']);
    expect(rows.Birthday).to.eql(['07.06.2020', '07.06.2020']);
    expect(rows.Policy).to.eql(Array(2).fill(`************${TWIN.enp.slice(-4)} shared`));
    expect(page.html).not.to.contain(TWIN.enp);
  });

  it('drops twins for good once they are "not the same", until that is undone', async () => {
    await service.load(...TWINS);
    expect((await (await queue()).press('Not the same')).notice).to.contain('not the same person');
    await service.load(...TWINS, [5, B, TWIN]);
    expect(kindsOn(await queue())).to.eql([]);
    await (await clerk.open(cardUrl(3))).press('Undo');
    expect(kindsOn(await queue())).to.eql(['Shared number']);
  });

  it('takes "the same" over differing data only with the confirmation', async () => {
    await service.load(...CONFLICT);
    const asked = await (await queue()).press('The same person');
    expect(asked.problems[0]).to.contain('Confirm that you have checked');
    expect(await service.asks(MAN, B)).to.equal('conflict');
    await asked.press('The same person', { checked: 'true' });
    expect(await service.asks(MAN, B)).to.equal(card(2));
  });

  it('needs no confirmation where nothing differs, and returns to the same filter', async () => {
    await service.load([7, A, THIRD], [8, A, THIRD]);
    const page = await (await clerk.open('/admin/duplicates?kind=two_cards')).press('The same person');
    expect([page.path, kindsOn(page)]).to.eql(['/admin/duplicates?kind=two_cards', []]);
  });

  it('records nothing if the cards have changed, or a colleague has decided, since the page was opened', async () => {
    await service.load(...TWINS);
    const opened = await queue();
    await service.load([4, A, { ...TWIN, name: 'Ада', snils: snils(4) }]);
    const again = await opened.press('The same person', { checked: 'true' });
    expect(again.problems[0]).to.contain('Nothing was recorded');
    await (await queue()).press('Not the same');
    expect((await again.press('The same person', { checked: 'true' })).problems[0]).to.contain('Nothing was recorded');
    expect(await service.sql('select kind from decisions')).to.eql([{ kind: 'not_same' }]);
  });

  describe('merging by hand', () => {
    beforeEach(() =>
      service.load(
        [1, A, { ...MAN, personguid: person(1) }],
        [2, A2, { ...WOMAN, personguid: person(2) }],
        [3, B, { ...WOMAN, personguid: person(2) }],
      ),
    );
    async function compared() {
      const choosing = await (await clerk.open(cardUrl(1))).follow('Merge with another person');
      return (await choosing.press('Search', { from: 'лесная 12.11.1988' })).follow('Choose');
    }
    const merge = async () => (await compared()).press('Merge', { checked: 'true' });
    const answers = () => Promise.all([service.asks(WOMAN), service.ask({ personguid: person(2) })]);

    it('finds the other person by search, and undoing it leaves all as before', async () => {
      const merged = await merge();
      expect(await answers()).to.eql([card(1), card(1)]);
      await merged.press('Undo');
      expect(await answers()).to.eql([card(2), card(2)]);
      expect(await service.asks(MAN, B)).to.equal('no_card_in_host');
    });

    it('takes moving one of her cards out for undoing the whole merge', async () => {
      await merge();
      await clerk.post(`${cardUrl(2)}/move-out`);
      expect(await Promise.all([1, 2, 3].map(service.personOf))).to.eql([person(1), person(2), person(2)]);
    });

    it('gives a card that came after the merge back to the GUID that it states', async () => {
      const merged = await merge();
      await service.load([4, A, { ...WOMAN, enp: '', snils: '', personguid: person(2) }]);
      expect(await service.personOf(4)).to.equal(person(1));
      await merged.press('Undo');
      expect(await service.personOf(4)).to.equal(person(2));
    });

    it('asks again if a card has changed since the two were compared', async () => {
      const opened = await compared();
      await service.load([1, A, { ...THIRD, personguid: person(1) }]);
      const again = await opened.press('Merge', { checked: 'true' });
      expect(again.problems[0]).to.contain('Nothing was recorded');
      expect(again.form('Merge').values).not.to.have.property('checked');
      expect(await service.personOf(2)).to.equal(person(2));
    });
  });
});
