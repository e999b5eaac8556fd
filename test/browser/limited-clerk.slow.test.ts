import { expect } from 'chai';
import { times } from '../support/client';
import { signedInAt } from '../support/desk';
import { importFile } from '../support/imports';
import { A, A2, B, enp, MAN, startRegistry, THIRD, WOMAN } from '../support/people';
import { card, person } from '../support/sample';
import { consolePage, expectAccessible, useBrowser } from './browser';

const TWIN = { family: 'Орлова', name: 'Зоя', patronymic: 'Львовна', birthday: '2020-06-07', enp: enp(7) };
const QUERY = 'ФИО, полис, СНИЛС, паспорт или GUID';

describe("a limited clerk's day", () => {
  const openPage = useBrowser();

  it('finds only their own patients, mends a refusal, decides on twins and leaves another host alone', async () => {
    const service = await startRegistry();
    const branches = Array.from({ length: 40 }, (_, at) => `${600001 + at};Амбулатория № ${at + 1};gp1`);
    await importFile(service, ['mcod;name;host', ...branches].join('\n'), {}, 'lpus');
    await service.load(
      [1, A, { ...MAN, birthday: '1971-04-03', personguid: person(1) }],
      [2, B, { ...MAN, personguid: person(1) }],
      [3, A, TWIN],
      [4, A2, { ...TWIN, name: 'Ада' }],
      [5, B, { ...THIRD, family: 'Громов' }],
      [6, A, WOMAN],
    );
    await times(10, () => service.asks({ ...MAN, birthday: '1971-03-05' }));
    await service.asks(TWIN);
    await signedInAt(service, 'registrar', A, 'ivanova');
    const clerk = consolePage(await openPage(service.url));
    const { page } = clerk;
    await clerk.signIn('ivanova');
    expect(await clerk.rows()).to.eql([]);

    await clerk.fill({ [QUERY]: 'громов' });
    await clerk.press('Найти');
    expect(await clerk.rows()).to.have.length(1);
    await expectAccessible(page, 'limited-search');
    await clerk.follow('Громов Илья Олегович');
    expect(await clerk.text()).to.match(
      /Номер верный, но пациент не найден.*других хостах: Заречная районная больница/,
    );
    await clerk.press('Снять блокировку');
    await clerk.follow('Исправить');
    await clerk.fill({ 'Дата рождения': '04.03.1971' });
    await expectAccessible(page, 'limited-edit');
    await clerk.press('Сохранить');
    expect(await service.asks(MAN)).to.equal(card(1));
    await expectAccessible(page, 'limited-card');

    await clerk.menu('Возможные дубли');
    expect(await clerk.text()).to.contain('Пациенту отказали');
    await expectAccessible(page, 'limited-queue');
    await clerk.press('Разные люди');
    expect(await clerk.text()).to.contain('Вопросов нет');

    await clerk.menu('Почему отказ?');
    expect(await clerk.field('ЛПУ').inputValue()).to.equal(A);
    await clerk.fill({ 'Номер полиса или ЕНП': TWIN.enp, 'Дата рождения': '07.06.2020' });
    await clerk.press('Проверить');
    await expectAccessible(page, 'limited-explain');
    await clerk.follow('Орлова Ада Львовна');
    await clerk.unfold('Пациент умер');
    await expectAccessible(page, 'limited-decided');

    await clerk.follow('Завести карту в другом ЛПУ');
    await clerk.fill({ ЛПУ: 'амбулатория 7', 'GUID пациента': await service.personOf(6) });
    await clerk.press('Сохранить');
    expect(await clerk.text()).to.match(/пациенту с другими данными.*Лесная Нина/);
    await expectAccessible(page, 'limited-confirm');
    await clerk.fill({ 'GUID пациента': '' });
    await clerk.press('Сохранить');
    expect(await clerk.text()).to.match(/Карта заведена.*Амбулатория № 7/);

    expect((await page.goto(`/admin/cards/${card(5)}`)).status()).to.equal(404);
  });
});
