import { join } from 'node:path';
import { expect } from 'chai';
import { loadDemo } from '../../app/cli/demo';
import { startService } from '../support/service';
import { consolePage, expectAccessible, useBrowser } from './browser';

describe("an auditor's inquiry", () => {
  const openPage = useBrowser();

  it("goes from a flagged login to its night's requests, and on to one patient's report", async () => {
    const service = await startService({}, 'migrated');
    const passwords = Object.fromEntries(await loadDemo(service.services));
    const screen = consolePage(await openPage(service.url));
    const { page } = screen;
    await screen.signIn('auditor', passwords.auditor);

    await screen.menu('Логины');
    expect((await screen.rows()).slice(0, 4).join()).to.match(/nevrolog.*ночью — 9 запросов/s);
    await expectAccessible(page, 'logins');
    await screen.follow('Пациентов');
    expect(await page.locator('th[aria-sort=descending]').innerText()).to.contain('Пациентов');
    expect(await screen.download('Скачать CSV')).to.contain('ночью — 9 запросов');

    await screen.follow('nevrolog');
    await expectAccessible(page, 'login');
    await screen.follow('Запросы за этот день');
    await expectAccessible(page, 'login-history');
    const atNight = page.locator('tbody tr', { hasText: / 02:\d\d:/ });
    expect(await atNight.count()).to.equal(9);

    await screen.click(atNight.filter({ hasText: 'выдан' }).first().getByRole('link'));
    await screen.follow('Отчёт о доступе к пациенту');
    expect(await screen.text()).to.match(/auditor Просмотр записи истории.* 02:\d\d:\d\d nevrolog/);
    await expectAccessible(page, 'access');
    expect(await screen.download('Скачать CSV')).to.contain('nevrolog');

    await page.emulateMedia({ media: 'print' });
    const printed = await Promise.all(['.menu', 'main form', 'table'].map((part) => page.locator(part).isVisible()));
    expect(printed).to.eql([false, false, true]);
    if (process.env.SCREENSHOTS) await page.pdf({ path: join(process.env.SCREENSHOTS, 'access.pdf'), format: 'A4' });
  });
});
