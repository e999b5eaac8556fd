import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { perSuite } from '../support/cleanup';
import { card, person } from '../support/sample';
import { startService } from '../support/service';

describe('the search box for cards', () => {
  let service;
  perSuite(async () => (service = await startService()));

  const FINDS = [
    [[1], 'семенов', 'Сем', 'Cемёнов петр андреевич', 'Семёнов П.А.', 'Пётр Андреевич Семёнов', 'Семёнов 02.05.1983'],
    [[1], '5099 9900 0000 0011', '900-100-201 94', '4605 000101', `{${card(1).toUpperCase()}}`],
    [[2, 3], 'петрова водкина анна', 'Петрова–Водкина', person(2)],
    [[2], 'bm № 012345'],
    [[9, 8], 'Близнецова', '5099990000000060'],
    [[9], 'Близнецова Алла', '1У-АБ 000602'],
    [[], 'Семёнов 1983-05-03', '%', 'С_м', "'; --", '12345', '?', ':guid'],
  ];
  for (const [numbers, ...texts] of FINDS) {
    it(`finds ${numbers.length} by ${texts.join(' | ')}`, async () => {
      for (const text of texts) {
        expect(
          (await service.cards.search(WHOLE_REGION, { text }, 0, 10)).map(({ guid }) => guid),
          text,
        ).to.eql(numbers.map(card));
      }
    });
  }

  it('narrows by ЛПУ and status', async () => {
    const lpuId = (await service.lpus.load()).find('500101').id;
    const found = await service.cards.search(WHOLE_REGION, { lpuId, status: 'closed' }, 0, 10);
    expect(found.map(({ guid }) => guid)).to.eql([card(4), card(5)]);
  });
});
