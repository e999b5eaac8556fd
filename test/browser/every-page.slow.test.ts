import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { loadDemo } from '../../app/cli/demo';
import { tryDemoVendor } from '../../app/cli/demo-vendor';
import { SHOWCASE } from '../../app/demo/registry';
import { startDemoVendor } from '../../app/demo/vendor';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { PASSWORD } from '../support/console';
import { TESTER } from '../support/database';
import { startService } from '../support/service';
import { eventually } from '../support/wait';
import { consolePage, expectAccessible, useBrowser } from './browser';

const UPLOAD = `Фамилия;Имя;Дата рождения;ЕНП;МКОД;Участок
Новикова;Вера;01.02.1970;5099990000000078;500101;4
Новиков;Глеб;03.04.71;5,1E+15;500101;4
Новиков;Олег;05.06.1972;5099990000000079;500101;7`;

describe('every page of the console', () => {
  const openPage = useBrowser();
  let service;
  let setupUrl;
  let storageState;

  perSuite(async () => {
    const fresh = await startService({}, 'migrated');
    setupUrl = `${fresh.url}/admin/setup?token=${await fresh.users.openSetup()}`;
    const vendor = await startDemoVendor();
    service = await startService({ VENDOR_URL: vendor.url }, 'migrated');
    await loadDemo(service.services);
    await tryDemoVendor(service.services, vendor, service.url);
    const lpus = await service.lpus.load();
    await service.cutover.switchTo(TESTER, lpus, String(lpus.findHost('gp1').id), 'ours');
    for (const { id } of await service.users.list()) await service.users.setPassword(TESTER, id, PASSWORD);
    await service.tokens.keys.rotate(TESTER, 'ES256', 3600);
    await times(10, () => service.token({ n_pol: SHOWCASE.closed.enp, birthday: '2000-01-01' }));
    await service.token({ n_pol: SHOWCASE.ordinary.enp, birthday: SHOWCASE.ordinary.birthday, login: 'kiosk1' });
    const screen = await admin();
    await screen.signIn('admin');
    storageState = await screen.page.context().storageState();
  });

  const admin = async () => consolePage(await openPage(service.url, { storageState }));

  const { ordinary, closed, twin, otherTwin, oldPolicy, wrongGuid } = SHOWCASE;
  const PAGES = {
    overview: '',
    'overview-today': '?days=1',
    history: '/history',
    'history-empty': '/history?login=nobody&method=policy',
    'history-row': async () => `/history/${(await service.lastRow()).id}`,
    'staff-log': '/staff-log',
    verify: '/verify',
    'cards-start': '/cards',
    cards: '/cards?q=Сем',
    card: `/cards/${ordinary.mkab}`,
    'card-closed': `/cards/${closed.mkab}`,
    'card-conflict': `/cards/${wrongGuid.mkab}`,
    'card-copy': `/cards/new?like=${ordinary.mkab}`,
    'card-new': '/cards/new',
    'card-edit': `/cards/${oldPolicy.mkab}/edit`,
    explain: '/explain',
    'explain-twins': `/explain?lpuId=500103&n_pol=${twin.enp}&birthday=${twin.birthday}`,
    'explain-conflict': `/explain?lpuId=500101&personguid=${wrongGuid.personguid}`,
    duplicates: '/duplicates',
    'merge-choose': `/duplicates/merge?into=${twin.mkab}&from=Кузнецов`,
    merge: `/duplicates/merge?into=${twin.mkab}&from=${otherTwin.mkab}`,
    corrections: '/corrections',
    locks: '/locks',
    imports: '/imports',
    'import-done': '/imports/2',
    applications: '/applications',
    application: '/applications/1',
    'application-new': '/applications/new',
    lpus: '/lpus',
    lpu: '/lpus/1',
    keys: '/keys',
    cutover: '/cutover',
    'cutover-host': '/cutover?target=cod&days=7',
    differences: '/cutover/differences',
    difference: async () => {
      const [{ id }] = await service.sql(`select id from comparisons where result = 'different_patient'`);
      return `/cutover/differences/${id}`;
    },
    users: '/users',
    'user-new': '/users/new',
    user: '/users/1',
    account: '/account',
    codes: '/account/codes',
    'not-found': '/nowhere',
  };

  for (const [name, path] of Object.entries(PAGES)) {
    it(`${name} is accessible, fits a phone, and has English too`, async () => {
      const { page } = await admin();
      const response = await page.goto(`/admin${typeof path === 'string' ? path : await path()}`);
      expect(response.status()).to.equal(name === 'not-found' ? 404 : 200);
      await expectAccessible(page, name);
      await consolePage(page).click(page.getByRole('link', { name: 'English' }));
      expect(await page.getAttribute('html', 'lang')).to.equal('en');
      const words = await page.locator('button, th:not([scope]), label, summary, dt, .menu').allInnerTexts();
      expect(words.join(' ').replace(/МКОД|ЕНП/g, '')).not.to.match(/[а-я]/i);
    });
  }

  it('so are signing in, the first administrator and the one-time code', async () => {
    const screen = consolePage(await openPage(service.url));
    await screen.page.goto(setupUrl);
    await expectAccessible(screen.page, 'setup');
    await screen.signIn('auditor', 'a wrong password');
    await expectAccessible(screen.page, 'login');
    await screen.signIn('auditor');
    await screen.page.goto('/admin/account/codes');
    const code = new TOTP({ secret: await screen.page.innerText('.secret') }).generate();
    await screen.fill({ 'Код из приложения': code, 'Текущий пароль': PASSWORD });
    await screen.press('Включить коды');
    await expectAccessible(screen.page, 'account-with-codes');
    await screen.press('Выйти');
    await screen.signIn('auditor');
    await expectAccessible(screen.page, 'code');
  });

  it('so are a form with errors, a secret and a verification', async () => {
    const screen = await admin();
    await screen.page.goto('/admin/cards/new');
    await screen.fill({ Фамилия: 'Новикова', 'Дата рождения': '30.02.1990' });
    await screen.press('Сохранить');
    await expectAccessible(screen.page, 'card-errors');
    await screen.page.goto('/admin/applications/2');
    await screen.press('Создать секрет');
    await screen.unfold('Отключить');
    await expectAccessible(screen.page, 'application-secret');
    await screen.menu('Целостность');
    await screen.press('Проверить');
    await expectAccessible(screen.page, 'verified');
  });

  it('so is a form whose record has changed since it was opened', async () => {
    const screen = await admin();
    await screen.page.goto('/admin/applications/4/edit');
    await service.applications.change(TESTER, 4, { requiresSecret: true, methods: ['policy'], lifetimeSeconds: 300 });
    await screen.page.fill('#lifetimeSeconds', '90');
    await screen.press('Сохранить');
    expect(await screen.text()).to.contain('запись изменили');
    await expectAccessible(screen.page, 'application-changed');
  });

  it("so are an import's preview and progress", async () => {
    const screen = await admin();
    await screen.page.goto('/admin/imports');
    await screen
      .field('Файл')
      .setInputFiles({ name: 'выгрузка.csv', mimeType: 'text/csv', buffer: Buffer.from(UPLOAD) });
    await screen.press('Проверить файл');
    await eventually(async () => expect(await screen.text()).to.contain('Что изменится'));
    await expectAccessible(screen.page, 'import-preview');

    // The page would refresh in the middle of its inspection.
    await service.sql(
      `update imports set status = 'applying', progress = '{"stage":"matching","rows":120000}' where id = 3`,
    );
    await screen.page.route('**/admin/imports/3', async (route) => {
      const response = await route.fetch();
      await route.fulfill({ response, headers: { ...response.headers(), refresh: '3600' } });
    });
    await screen.page.reload();
    await expectAccessible(screen.page, 'import-progress');
  });
});
