import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { source as axe } from 'axe-core';
import { expect } from 'chai';
import { chromium } from 'playwright-core';
import { defer, perSuite } from '../support/cleanup';
import { PASSWORD } from '../support/console';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

const executablePath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) => NAMES.map((name) => join(folder, name)))
  .find((path) => existsSync(path));

/** Gives a `describe` one browser, or skips it. Returns the function that opens a page with no cookies. */
export function useBrowser() {
  let browser;
  perSuite(async function () {
    if (!executablePath) {
      console.log('    Skipped the browser tests: there is no chromium on PATH.');
      this.skip();
    }
    browser = await chromium.launch({ executablePath, args: QUIET });
    defer(() => browser.close());
  });
  return async (baseURL, options = {}) => {
    const context = await browser.newContext({ baseURL, viewport: { width: 1280, height: 800 }, ...options });
    defer(() => context.close());
    return context.newPage();
  };
}

/** Runs axe at a phone's width and a desk's. With SCREENSHOTS set to a folder, it also saves a picture of each. */
export async function expectAccessible(page, name) {
  await page.evaluate(axe);
  for (const width of [390, 1280]) {
    await page.setViewportSize({ width, height: 800 });
    if (process.env.SCREENSHOTS) {
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}.png`), fullPage: true });
    }
    const { violations } = await page.evaluate('axe.run()');
    const found = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    expect(found, `${name} at ${width}`).to.eql([]);
    expect(await page.evaluate('document.documentElement.scrollWidth'), `the width of ${name}`).to.equal(width);
  }
}

/** A page as its user works it: by the words on it. */
export function consolePage(page) {
  const main = page.locator('main');
  const self = {
    page,
    text: async () => (await main.innerText()).replace(/\s+/g, ' '),
    rows: () => main.locator('tbody tr').allInnerTexts(),
    field: (label) => main.getByLabel(label, { exact: true }),

    async click(locator) {
      // The click gives up first, so that a failure names what was not on the page.
      await Promise.all([page.waitForEvent('load', { timeout: 90_000 }), locator.click({ timeout: 60_000 })]);
    },
    menu: (name) => self.click(page.locator('.menu').getByRole('link', { name, exact: true })),
    follow: (name) => self.click(main.getByRole('link', { name, exact: true }).first()),
    press: (name) => self.click(page.getByRole('button', { name, exact: true }).first()),
    unfold: (name) => main.locator('summary', { hasText: name }).first().click(),

    async fill(values) {
      for (const [label, value] of Object.entries(values)) {
        const field = self.field(label);
        if (typeof value === 'boolean') await field.setChecked(value);
        else if (typeof value === 'object') await field.selectOption(value);
        else await field.fill(value);
      }
    },

    async download(name) {
      const [download] = await Promise.all([page.waitForEvent('download'), main.getByRole('link', { name }).click()]);
      return Buffer.concat(await (await download.createReadStream()).toArray()).toString();
    },

    async signIn(login, password = PASSWORD) {
      await page.goto('/');
      await self.fill({ Логин: login, Пароль: password });
      await self.press('Войти');
    },
  };
  return self;
}
