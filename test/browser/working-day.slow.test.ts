import { expect } from 'chai';
import iconv from 'iconv-lite';
import { times } from '../support/client';
import { PASSWORD } from '../support/console';
import { TESTER } from '../support/database';
import { SEMYONOV, TWINS, WRONG_BIRTHDAY } from '../support/sample';
import { startService } from '../support/service';
import { eventually } from '../support/wait';
import { consolePage, useBrowser } from './browser';

describe('a working day, in a browser with no JavaScript', () => {
  const openPage = useBrowser();
  let service;
  beforeEach(async () => (service = await startService()));

  const newScreen = async () => consolePage(await openPage(service.url, { javaScriptEnabled: false }));

  async function as(role) {
    if (!(await service.users.find(role))) await service.users.add(TESTER, { login: role, role, password: PASSWORD });
    const screen = await newScreen();
    await screen.signIn(role);
    return screen;
  }

  async function openCard(clerk, search, name) {
    await clerk.menu('Карты');
    await clerk.fill({ 'ФИО, полис, СНИЛС, паспорт или GUID': search });
    await clerk.press('Найти');
    await clerk.follow(name);
  }

  it('an administrator registers an application, a clerk closes a card, and an auditor finds and exports both answers', async () => {
    const admin = await newScreen();
    await admin.page.goto(`/admin/setup?token=${await service.users.openSetup()}`);
    await admin.fill({ Логин: 'admin', Пароль: PASSWORD, 'Пароль ещё раз': PASSWORD });
    await admin.press('Создать и войти');
    for (const role of ['registrar', 'auditor']) {
      await admin.menu('Пользователи');
      await admin.follow('Добавить пользователя');
      await admin.fill({ Логин: role, Пароль: PASSWORD, Роль: { value: role } });
      await admin.press('Добавить пользователя');
    }
    await admin.menu('Приложения');
    await admin.follow('Зарегистрировать приложение');
    await admin.fill({ Название: 'Портал записи', Паспорт: false });
    await admin.press('Сохранить');
    const [, ClientApplication] = /ClientApplication: ([\w-]+)/.exec(await admin.text());
    const ask = () => service.token({ ...SEMYONOV, login: 'Оператор7' }, { ClientApplication });
    expect((await ask()).claims.authSource).to.equal('Портал записи');

    const clerk = await as('registrar');
    await openCard(clerk, '900-100-201 94', 'Семёнов Пётр Андреевич');
    await clerk.fill({ 'Причина закрытия': 'Переехал' });
    await clerk.press('Закрыть карту');
    expect((await ask()).status).to.equal(403);
    await service.token(TWINS);

    const auditor = await as('auditor');
    await auditor.menu('История выдачи');
    await auditor.fill({ 'Логин или его начало': 'оператор' });
    await auditor.press('Найти');
    expect(await auditor.rows()).to.have.length(2);
    expect(await auditor.text()).to.match(/отказ Карта закрыта Семёнов.*выдан Семёнов/);
    const [header, ...lines] = (await auditor.download('Скачать CSV')).trimEnd().split('\r\n');
    expect(header).to.match(/^\uFEFFНомер записи;Время;Исход/);
    expect(lines.map((line) => line.split(';').slice(2, 7).join())).to.eql([
      'выдан,,200,Оператор7,Портал записи',
      'отказ,Карта закрыта,403,Оператор7,Портал записи',
    ]);
    await auditor.menu('Журнал действий');
    expect(await auditor.text()).to.match(/Выгрузка истории.*Карта закрыта Семёнов Пётр Андреевич.*Переехал/);
    await auditor.menu('Целостность');
    await auditor.fill({ 'Контрольная точка (необязательно)': await auditor.download('Сохранить контрольную точку') });
    await auditor.press('Проверить');
    expect(await auditor.text()).to.contain('История не нарушена');
  });

  it('a clerk learns why a patient was refused, unlocks him and corrects his card', async () => {
    await times(10, () => service.token(WRONG_BIRTHDAY));
    const clerk = await as('registrar');
    await clerk.menu('Почему отказ?');
    await clerk.fill({ ЛПУ: { index: 1 }, 'Номер полиса или ЕНП': SEMYONOV.n_pol, 'Дата рождения': '03.05.1983' });
    await clerk.press('Проверить');
    expect(await clerk.text()).to.match(/Слишком много попыток.*Не совпало: дата рождения/);
    await clerk.follow('Семёнов Пётр Андреевич');
    await clerk.press('Снять блокировку');
    await clerk.follow('Исправить');
    await clerk.fill({ 'Дата рождения': '03.05.1983' });
    await clerk.press('Сохранить');
    expect((await service.token(WRONG_BIRTHDAY)).status).to.equal(200);
    expect((await service.token({ s_doc: '4605', n_doc: '000101' })).status).to.equal(200);

    await clerk.follow('Завести карту в другом ЛПУ');
    await clerk.fill({ ЛПУ: { label: 'Заречная районная больница (0500201)' } });
    await clerk.press('Сохранить');
    expect((await service.token(WRONG_BIRTHDAY, { lpu: '0500201' })).status).to.equal(200);
  });

  it('a clerk merges two people, sees that they are twins, and parts them again', async () => {
    const clerk = await as('registrar');
    await clerk.menu('Возможные дубли');
    await clerk.follow('Общий номер');
    const twins = clerk.page.locator('.question', { hasText: 'Близнецова' });
    await twins.getByLabel('Документы сверены: это один человек').check();
    await clerk.click(twins.getByRole('button', { name: 'Один человек' }));
    expect((await service.token(TWINS)).status).to.equal(200);
    await openCard(clerk, 'близнецова алла', 'Близнецова Алла Юрьевна');
    await clerk.unfold('Отменить');
    await clerk.press('Отменить');
    expect((await service.token(TWINS)).status).to.equal(404);
  });

  it('an administrator uploads an export, previews it, downloads its bad rows and confirms', async () => {
    const rows = [
      'Пациент;Дата_рождения;Полис',
      'Новикова Вера Ильинична;01.02.1970;ВМ № 000777',
      'Новиков Глеб;01.02.1971;7,7E+15',
    ];
    const admin = await as('admin');
    const shows = (words) => eventually(async () => expect(await admin.text()).to.contain(words));
    await admin.menu('Загрузка реестра');
    await admin.fill({ 'ЛПУ для строк, где оно не указано': { index: 1 } });
    await admin
      .field('Файл')
      .setInputFiles({ name: 'база.txt', mimeType: 'text/plain', buffer: iconv.encode(rows.join('\r\n'), 'cp866') });
    await admin.press('Проверить файл');
    await shows('Что изменится 2 Строк 1 Новых');
    await shows('Новикова Вера Ильинична · Новиков Глеб');
    expect(await admin.download('Скачать все строки с ошибками'))
      .to.contain('Новиков Глеб')
      .and.contain('Excel');
    await admin.fill({ 'Загрузить без строк с ошибками': true });
    await admin.press('Загрузить в реестр');
    await shows('Итог загрузки 2 Строк 1 Новых');
    expect((await service.token({ s_pol: 'ВМ', n_pol: '000777', birthday: '1970-02-01' })).status).to.equal(200);
    await admin.menu('Загрузка реестра');
    await shows('база.txt');
  });
});
