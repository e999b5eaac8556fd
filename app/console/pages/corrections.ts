import { Router, type Request, type Response } from 'express';
import { inScope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import type { Services } from '../../services';
import { problemLines } from '../../sources/problem-list';
import type { Rejection } from '../../sources/source';
import type { SourceReport } from '../../sources/status';
import { sourceEvent } from '../../sources/store';
import { found, sendCsv, type Page } from '../page';
import { idIn } from '../urls';
import { defineView } from '../view';

export type Problem = Rejection & { card: Guid | null };

const PROBLEMS_SHOWN = 200;

const renderList = defineView<{ reports: SourceReport[] }>('sources/corrections');
const renderHost = defineView<{ report: SourceReport; problems: Problem[] }>('sources/host-corrections');

export async function firstProblems(
  { sources }: Services,
  { source }: SourceReport,
  limit: number,
): Promise<Problem[]> {
  const first = await sources.rejections(source, limit).next();
  return first.done ? [] : first.value;
}

export async function sendProblems(
  { sources, staffLog }: Services,
  response: Response,
  { source, host }: SourceReport,
): Promise<void> {
  const { actor, language } = response.locals;
  await staffLog.note(actor, sourceEvent('source.rejections', host));
  await sendCsv(response, `rejected-host-${host.id}.csv`, problemLines(sources, source, language));
}

/** What the clinics have to correct in their own databases. A clerk sees it for their own hosts. */
export function correctionRoutes(services: Services): Router {
  async function visible({ locals }: Response): Promise<SourceReport[]> {
    return (await services.sources.list()).filter(({ host }) => host.lpus.some(({ id }) => inScope(locals.scope, id)));
  }
  const load = async (request: Request, response: Response): Promise<SourceReport> =>
    found((await visible(response)).find(({ source }) => source.id === idIn(request)));

  const listPage: Page = async (_request, response) => {
    const reports = (await visible(response)).filter(({ rejected, flawed }) => rejected + flawed > 0);
    renderList(response, 'menu.corrections', { reports });
  };

  const hostPage: Page = async (request, response) => {
    const report = await load(request, response);
    renderHost(
      response,
      { name: report.host.name },
      { report, problems: await firstProblems(services, report, PROBLEMS_SHOWN) },
    );
  };

  const download: Page = async (request, response) => sendProblems(services, response, await load(request, response));

  return Router().get('/', listPage).get('/:id', hostPage).get('/:id/rejected.csv', download);
}
