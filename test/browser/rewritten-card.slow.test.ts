import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { signedIn } from '../support/console';
import { TESTER } from '../support/database';
import { A, MAN, startRegistry, WOMAN } from '../support/people';
import { card } from '../support/sample';
import { consolePage, expectAccessible, useBrowser } from './browser';

describe('a closed card that a file has rewritten', () => {
  const openPage = useBrowser();

  it('is in the queue, and stays closed when a clerk has checked it', async () => {
    const service = await startRegistry();
    await service.load([10, A, MAN]);
    await service.cards.close(WHOLE_REGION, TESTER, card(10), 'Переехал');
    await service.load([10, A, WOMAN]);
    await signedIn(service, 'registrar');
    const clerk = consolePage(await openPage(service.url));
    await clerk.signIn('registrar');

    await clerk.page.goto('/admin/duplicates');
    await expectAccessible(clerk.page, 'rewritten-queue');
    await clerk.follow('Лесная Нина Юрьевна');
    await expectAccessible(clerk.page, 'rewritten-card');
    await clerk.follow('Карта переписана');
    await clerk.press('Проверено');
    expect(await clerk.text()).to.contain('Записано: карта проверена');
    expect([await service.queue(), await service.asks(WOMAN)]).to.eql([[], 'card_closed']);
  });
});
