import { expect } from 'chai';
import { WHOLE_REGION } from '../../app/access/scope';
import { createHistorySearch } from '../../app/history/search';
import { perSuite } from '../support/cleanup';
import { times } from '../support/client';
import { signedIn } from '../support/console';
import { recordRow } from '../support/history';
import { startService } from '../support/service';

const SELDOM_TOGETHER = { loginPrefix: 'doc', applicationId: 1 };
const BOTH = [8, 9, 10, 101, 196];

describe('a search by two filters that seldom hold together', () => {
  let service;
  /** It takes the history as if reading in order had been too slow, 20 rows at a time. */
  const inStretches = (searchMs) =>
    createHistorySearch(service.db.console, service.keyring, { inOrderMs: 0, stretchRows: 20, searchMs });

  /** Rows 1 to 200, three to a moment. Each has one of the two, and a few have both. */
  perSuite(async () => {
    service = await startService();
    await times(200, (index) => {
      const [both, doctor] = [BOTH.includes(index + 1), index % 2 === 0];
      return recordRow(service, new Date(Date.UTC(2026, 0, 1, 0, Math.floor(index / 3))), {
        login_key: both || doctor ? `doc${index}` : null,
        application_id: both || !doctor ? 1 : 2,
        freshness: index === 7 ? 'copy' : 'confirmed',
      });
    });
  });

  for (const [order, expected] of [
    ['asc', BOTH],
    ['desc', BOTH.toReversed()],
  ]) {
    it(`finds every match once, in ${order}ending order, however often it has to pause`, async () => {
      const [ids, pauses] = [[], []];
      do {
        const slice = { order, past: pauses.at(-1), limit: 50 };
        const { rows, stoppedAt } = await inStretches(0).search(WHOLE_REGION, SELDOM_TOGETHER, slice);
        ids.push(...rows.map((row) => row.id));
        pauses.push(stoppedAt);
      } while (pauses.at(-1));
      expect(ids).to.eql(expected);
      expect(pauses.length).to.be.within(8, 11);
    });

    it(`loses no row at the edge of a stretch, in ${order}ending order`, async () => {
      const rows = await inStretches(0).find(WHOLE_REGION, {}, { order, limit: 500 });
      expect(new Set(rows.map((row) => row.id)).size).to.equal(200);
    });

    it(`fills a slice in ${order}ending order from several stretches, and goes on from its last row`, async () => {
      const { find } = inStretches(0);
      const first = await find(WHOLE_REGION, SELDOM_TOGETHER, { order, limit: 3 });
      const second = await find(WHOLE_REGION, SELDOM_TOGETHER, { order, past: first[1], limit: 9 });
      expect([first, second].map((rows) => rows.map((row) => row.id))).to.eql([
        expected.slice(0, 3),
        expected.slice(2),
      ]);
    });
  }

  it('the page says how far it came, and leads on to the rest', async () => {
    const { search } = service.history;
    service.history.search = inStretches(0).search;
    const auditor = await signedIn(service, 'auditor');
    const pages = [await auditor.open('/admin/history?login=doc&application=1')];
    while (pages.at(-1).hasLink('Search further')) pages.push(await pages.at(-1).follow('Search further'));
    service.history.search = search;

    expect(pages[1].text).to.contain('The search has reached 01.01.2026').and.not.contain('There are no rows');
    expect(pages.flatMap((page) => page.rows().map((row) => row.Outcome))).to.eql([
      ...Array(4).fill('issued confirmed at the host'),
      'issued from the copy',
    ]);
  });

  it('a read in order that takes too long is given up for stretches', async () => {
    const blocker = await service.db.service.transaction();
    await blocker.raw('lock table issuance_history');
    const { find } = createHistorySearch(service.db.console, service.keyring, { inOrderMs: 1, stretchRows: 20 });
    const finding = find(WHOLE_REGION, { applicationId: 1 }, { order: 'asc', limit: 1 });
    await blocker.raw('select pg_sleep(0.3)');
    await blocker.commit();
    expect((await finding).map((row) => row.id)).to.eql([2]);
  });
});
