import { Router, type Request, type RequestHandler, type Response } from 'express';
import { message, type Key } from '../../../messages';
import { InputError } from '../../../messages/errors';
import type { Services } from '../../../services';
import type { HeldCard, HeldCounts } from '../../../sources/holds/held-changes';
import type { SourceReport } from '../../../sources/status';
import { sourceEvent } from '../../../sources/store';
import { NOT_LISTED, optional, required, ROW_IDS } from '../../fields';
import { readFilters, readForm, submission } from '../../form';
import { found, type Page } from '../../page';
import { numberedPage, PAGE_NUMBER, type Paged } from '../../paging';
import { idIn } from '../../urls';
import { defineView } from '../../view';
import { firstProblems, sendProblems, type Problem } from '../corrections';
import { sourceSettingsRoutes } from './settings';

const PROBLEMS_SHOWN = 20;
const HELD_SHOWN = 5;

const renderList = defineView<{ reports: SourceReport[] }>('sources/list');
const renderSource = defineView<{
  report: SourceReport;
  problems: Problem[];
  counts: HeldCounts;
  examples: HeldCard[];
}>('sources/show');
const renderHeld = defineView<{ report: SourceReport; counts: HeldCounts; page: Paged<HeldCard> }>('sources/held');

export function sourceRoutes(services: Services): Router {
  const { sources, staffLog, tokens } = services;
  const load = async (request: Request): Promise<SourceReport> =>
    found((await sources.list()).find(({ source }) => source.id === idIn(request)));

  const listPage: Page = async (_request, response) =>
    renderList(response, 'menu.sources', { reports: await sources.list() });

  async function heldCards(
    { locals }: Response,
    { source, host }: SourceReport,
    offset: number,
    limit: number,
  ): Promise<HeldCard[]> {
    const held = await sources.heldCards(source, offset, limit);
    const facts = { cards: held.map(({ card }) => card.guid) };
    await staffLog.note(locals.actor, sourceEvent('source.view', host, { facts }));
    return held;
  }

  const sourcePage: Page = async (request, response) => {
    const report = await load(request);
    const problems = await firstProblems(services, report, PROBLEMS_SHOWN);
    const counts = await sources.heldCounts(report.source);
    // While it reloads itself, the page shows no patients, each showing of whom is logged.
    const examples = report.status.held > 0 && !report.sweeping ? await heldCards(response, report, 0, HELD_SHOWN) : [];
    if (report.sweeping && request.method === 'GET')
      response.set('Refresh', `2; url=/admin/sources/${report.source.id}`);
    renderSource(response, { name: report.host.name }, { report, problems, counts, examples });
  };

  const heldPage: Page = async (request, response) => {
    const report = await load(request);
    const filters =
      request.method === 'GET' ? await readFilters<{ page?: number }>(response, [PAGE_NUMBER]) : undefined;
    const page = await numberedPage(request, filters?.page, (offset, limit) =>
      heldCards(response, report, offset, limit),
    );
    renderHeld(response, 'sources.held', { report, counts: await sources.heldCounts(report.source), page });
  };

  const download: Page = async (request, response) => sendProblems(services, response, await load(request));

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
  // The form says how many cards its user saw, and of what kinds, so a change that has grown since is held again.
  const accept = action('sources.accepted', async (response, { host, source }) => {
    const { cards, kinds } = await readForm<{ cards: number; kinds?: string }>(response, [
      optional('kinds'),
      required('cards').isInt(ROW_IDS).withMessage(NOT_LISTED).toInt(),
    ]);
    const isSeen = (kind: string): boolean => kinds?.split(',').includes(kind) ?? true;
    const held = Object.keys(await sources.heldCounts(source));
    if (!held.every(isSeen)) throw new InputError(message('sources.held.changed'));
    await sources.requestSweep(response.locals.actor, host, source, { cards, kinds: held });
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
