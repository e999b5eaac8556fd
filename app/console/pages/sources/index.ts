import { Router, type Request, type RequestHandler, type Response } from 'express';
import { BYTE_ORDER_MARK, spreadsheetLines } from '../../../csv/spreadsheet';
import type { Key } from '../../../messages';
import type { Card } from '../../../registry/cards/card';
import type { Services } from '../../../services';
import type { Rejection } from '../../../sources/copy/apply-rows';
import type { Source } from '../../../sources/source';
import type { SourceReport } from '../../../sources/status';
import { sourceEvent } from '../../../sources/store';
import { NOT_LISTED, required, ROW_IDS } from '../../fields';
import { readFilters, readForm, submission } from '../../form';
import { found, sendCsv, type Page } from '../../page';
import { numberedPage, PAGE_NUMBER, type Paged } from '../../paging';
import { idIn } from '../../urls';
import { defineView } from '../../view';
import { sourceSettingsRoutes } from './settings';

const REJECTIONS_SHOWN = 20;

const renderList = defineView<{ reports: SourceReport[] }>('sources/list');
const renderSource = defineView<{ report: SourceReport; rejections: Rejection[] }>('sources/show');
const renderHeld = defineView<{ report: SourceReport; page: Paged<Card & { key: string }> }>('sources/held');

export function sourceRoutes(services: Services): Router {
  const { sources, staffLog, tokens } = services;
  const load = async (request: Request): Promise<SourceReport> =>
    found((await sources.list()).find(({ source }) => source.id === idIn(request)));

  const listPage: Page = async (_request, response) =>
    renderList(response, 'menu.sources', { reports: await sources.list() });

  const sourcePage: Page = async (request, response) => {
    const report = await load(request);
    const first = await sources.rejections(report.source, REJECTIONS_SHOWN).next();
    if (report.sweeping && request.method === 'GET')
      response.set('Refresh', `2; url=/admin/sources/${report.source.id}`);
    renderSource(response, { name: report.host.name }, { report, rejections: first.done ? [] : first.value });
  };

  const heldPage: Page = async (request, response) => {
    const report = await load(request);
    const filters =
      request.method === 'GET' ? await readFilters<{ page?: number }>(response, [PAGE_NUMBER]) : undefined;
    const page = await numberedPage(request, filters?.page, (offset, limit) =>
      sources.heldCards(report.source, offset, limit),
    );
    const facts = { cards: page.rows.map(({ guid }) => guid) };
    await staffLog.note(response.locals.actor, sourceEvent('source.view', report.host, { facts }));
    renderHeld(response, 'sources.held', { report, page });
  };

  async function* rejectedLines({ locals: { t, say } }: Response, source: Source): AsyncGenerator<string> {
    yield BYTE_ORDER_MARK + spreadsheetLines([[t('sources.key'), 'mkab', t('sources.field'), t('sources.cause')]]);
    for await (const rows of sources.rejections(source)) {
      yield spreadsheetLines(
        rows.flatMap(({ key, card, problems }) => problems.map(({ field, text }) => [key, card, field, say(text)])),
      );
    }
  }

  const download: Page = async (request, response) => {
    const { source, host } = await load(request);
    await staffLog.note(response.locals.actor, sourceEvent('source.rejections', host));
    await sendCsv(response, `rejected-host-${host.id}.csv`, rejectedLines(response, source));
  };

  function action(notice: Key, act: (response: Response, report: SourceReport) => Promise<void>): RequestHandler {
    return submission(sourcePage, async (request, response) => {
      const report = await load(request);
      await act(response, report);
      await tokens.referenceData.refresh();
      return [notice === 'sources.removed' ? '/admin/sources' : `/admin/sources/${report.source.id}`, notice];
    });
  }

  const sweep = action('sources.sweepRequested', ({ locals }, { host, source }) =>
    sources.requestSweep(locals.actor, host, source),
  );
  const pause = action('sources.wasPaused', ({ locals }, { host }) =>
    sources.change(locals.actor, host, { paused: true }),
  );
  const resume = action('sources.resumed', ({ locals }, { host }) =>
    sources.change(locals.actor, host, { paused: false }),
  );
  const remove = action('sources.removed', ({ locals }, { host }) => sources.remove(locals.actor, host));
  // The form says how many cards its user saw, so a loss that has grown since is held again.
  const accept = action('sources.accepted', async (response, { host, source }) => {
    const { cards } = await readForm<{ cards: number }>(response, [
      required('cards').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
    ]);
    await sources.requestSweep(response.locals.actor, host, source, cards);
  });

  return Router()
    .use(sourceSettingsRoutes(services))
    .get('/', listPage)
    .get('/:id', sourcePage)
    .get('/:id/held', heldPage)
    .get('/:id/rejected.csv', download)
    .post('/:id/sweep', sweep)
    .post('/:id/pause', pause)
    .post('/:id/resume', resume)
    .post('/:id/accept', accept)
    .post('/:id/remove', remove);
}
