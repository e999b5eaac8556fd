import { expect } from 'chai';
import { perSuite } from '../support/cleanup';
import { signedIn } from '../support/console';
import { byPolicy, connectedClinic, vendorCard } from '../sources/clinic';
import { POSTGRES } from '../sources/servers/engines';
import { consolePage, expectAccessible, useBrowser } from './browser';

describe('the pages of a source in trouble', () => {
  const openPage = useBrowser();
  let clinic, screen;

  perSuite(async () => {
    clinic = await connectedClinic(POSTGRES, POSTGRES.start(), { cards: 60 });
    await signedIn(clinic.service);
  });
  beforeEach(async () => {
    screen = consolePage(await openPage(clinic.service.url));
    await screen.signIn('admin');
  });

  async function expectPages(pages) {
    for (const [name, [path, words]] of Object.entries(pages)) {
      await screen.page.goto(`/admin${path}`);
      expect(await screen.text(), name).to.contain(words);
      await expectAccessible(screen.page, name);
    }
  }

  it('show a held change, many closings and the rows to correct', async () => {
    const { cards, db } = clinic;
    for (const { MKABID, UGUID } of cards.slice(0, 3))
      await clinic.update({ MKABID }, { ...vendorCard(7000 + MKABID), MKABID, UGUID });
    await db('hlt_MKAB').whereBetween('MKABID', [40, 200]).update({ N_POL: '' });
    await clinic.remove(...cards.slice(20, 24));
    await db('hlt_MKAB').where('MKABID', '>', 380).update({ isClosed: 1 });
    await clinic.add({ SS: '12-34' });
    await clinic.add({ FAMILY: '', NAME: '' });
    await clinic.sync();
    await expectPages({
      'source-held': ['/sources/1', 'на 3 картах теперь другой человек'],
      'source-held-cards': ['/sources/1/held', 'такого ключа нет'],
      'source-list': ['/sources', 'ждёт решения'],
      'source-overview': ['', 'За один обход закрыто карт: 22'],
      'source-explain': [`/explain?lpuId=500101&${new URLSearchParams(byPolicy(cards[0]))}`, 'ни один из двоих'],
      'corrections-hosts': ['/corrections', 'gp1'],
      'corrections-host': ['/corrections/1', 'карта принята без этого значения'],
    });
  });

  it('say why a sweep has failed', async () => {
    await clinic.db('hlt_MKAB').update({ FAMILY: '', NAME: '' });
    await clinic.sync({ acceptMissing: true });
    await expectPages({ 'source-failing': ['/sources/1', 'не принято карт — 58 из 58'] });
  });
});
