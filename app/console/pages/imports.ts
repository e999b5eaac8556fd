import { Router, type Request, type Response } from 'express';
import type { Guid } from '../../identifiers/guid';
import { fileError } from '../../imports/file-errors';
import { BUSY, REJECTION_DAYS, REVERT_DAYS, subjectOf, UPLOAD_HOURS, type Job } from '../../imports/jobs/job';
import { rejectedFile } from '../../imports/jobs/rejected-file';
import { whyNotRevertible } from '../../imports/jobs/revert';
import { headingOf } from '../../imports/layout/mapping';
import { LIMITS, megabytes } from '../../imports/limits';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { Card } from '../../registry/cards/card';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Services } from '../../services';
import { creation } from '../creation';
import { checkbox, NOT_LISTED, required } from '../fields';
import { readFilters, readForm, submission } from '../form';
import { found, sendCsv, type Page } from '../page';
import { numberedPage, PAGE_NUMBER, type Paged } from '../paging';
import { idIn } from '../urls';
import { defineView } from '../view';
import { defaultLpu, optionChoices, readOptions, type OptionChoices } from './import-options';

const KINDS = ['cards', 'lpus'] as const;
const REJECTIONS_SHOWN = 20;

const renderList = defineView<{
  page: Paged<Job>;
  kinds: typeof KINDS;
  lpus: LpuIndex;
  megabytes: number;
}>('imports/list');

interface JobModel extends OptionChoices {
  job: Job;
  busy: boolean;
  rejections: Awaited<ReturnType<Services['imports']['rejections']>>;
  /** How long an upload and its rejected rows are kept. */
  kept: { hours: number; days: number };
  /** For how many days an import can be reverted, or `undefined` if this one cannot. */
  revertDays: number | undefined;
  /** The GUIDs of what its revert left, and the cards among them. */
  page: Paged<Guid>;
  leftCards: Card[];
  headingOf: typeof headingOf;
  lpus: LpuIndex;
}

const renderJob = defineView<JobModel>('imports/show');

/** A form that is shown again after a failed post has no filters. */
async function pageNumber(request: Request, response: Response): Promise<number | undefined> {
  return request.method === 'GET' ? (await readFilters<{ page?: number }>(response, [PAGE_NUMBER]))?.page : undefined;
}

export function importRoutes({ cards, formSubmissions, imports, lpus, staffLog }: Services): Router {
  const load = async (request: Request): Promise<Job> => found(await imports.get(idIn(request)));

  const listPage: Page = async (request, response) => {
    renderList(response, 'menu.imports', {
      page: await numberedPage(request, await pageNumber(request, response), (offset, limit) =>
        imports.list(offset, limit),
      ),
      kinds: KINDS,
      lpus: await lpus.load(),
      megabytes: megabytes(LIMITS.fileBytes),
    });
  };

  const jobPage: Page = async (request, response) => {
    const job = await load(request);
    const busy = BUSY.includes(job.status);
    const rejections = busy ? [] : await imports.rejections(job.id, 0, REJECTIONS_SHOWN);
    if (busy) response.set('Refresh', `1; url=/admin/imports/${job.id}`);
    if (job.status === 'checked')
      await staffLog.note(response.locals.actor, { action: 'import.view', ...subjectOf(job) });
    const page = await numberedPage(request, await pageNumber(request, response), (offset, limit) =>
      imports.leftovers(job.id, offset, limit),
    );
    const leftCards = await cards.getMany(response.locals.scope, page.rows);
    if (leftCards.length > 0) {
      const facts = { cards: leftCards.map(({ guid }) => guid) };
      await staffLog.note(response.locals.actor, { action: 'import.view', ...subjectOf(job), facts });
    }
    renderJob(
      response,
      { name: job.file_name },
      {
        ...optionChoices(job),
        job,
        busy,
        rejections,
        kept: { hours: UPLOAD_HOURS, days: REJECTION_DAYS },
        revertDays: whyNotRevertible(job) ? undefined : REVERT_DAYS,
        page,
        leftCards,
        headingOf,
        lpus: await lpus.load(),
      },
    );
  };

  const upload = creation(formSubmissions, listPage, async (request, response) => {
    const { actor, upload: file } = response.locals;
    const { kind, ...options } = await readForm<{ kind: Job['kind']; lpu?: string; full: boolean }>(response, [
      required('kind').isIn(KINDS).withMessage(NOT_LISTED),
      defaultLpu(await lpus.load()),
      checkbox('full'),
    ]);
    if (!file) throw new InputError(message('import.noFile'), 'file');
    if (Number(request.get('Content-Length')) > LIMITS.fileBytes) throw fileError.tooLarge();
    return [`/admin/imports/${await imports.upload(actor, kind, file.name, file.content, options)}`];
  });

  const checkAgain = submission(jobPage, async (request, response) => {
    const job = await load(request);
    const options = await readOptions(response, job, await lpus.load());
    await imports.resume(response.locals.actor, job.id, { ...options, dryRun: true });
    return [`/admin/imports/${job.id}`];
  });

  /** Applies the options that the preview was made with, and no others. */
  const apply = submission(jobPage, async (request, response) => {
    const { id, options, summary } = await load(request);
    const { skipInvalid, acceptMissing } = await readForm<{ skipInvalid: boolean; acceptMissing: boolean }>(response, [
      checkbox('skipInvalid'),
      checkbox('acceptMissing'),
    ]);
    if (summary?.rejected && !skipInvalid) throw new InputError(message('import.hasBadRows'), 'skipInvalid');
    if (summary?.loss?.suspicious && !acceptMissing) {
      throw new InputError(message('import.tooManyMissing', summary.loss), 'acceptMissing');
    }
    await imports.resume(response.locals.actor, id, { ...options, skipInvalid, acceptMissing, dryRun: false });
    return [`/admin/imports/${id}`];
  });

  const cancel = submission(jobPage, async (request) => {
    await imports.cancel((await load(request)).id);
    return ['/admin/imports', 'import.wasCancelled'];
  });

  const revert = submission(jobPage, async (request, response) => {
    const { id } = await load(request);
    await imports.startRevert(response.locals.actor, id);
    return [`/admin/imports/${id}`];
  });

  const download: Page = async (request, response) => {
    const job = await load(request);
    await staffLog.note(response.locals.actor, { action: 'import.rejections', ...subjectOf(job) });
    const lines = rejectedFile(job, response.locals.language, (after, limit) =>
      imports.rejections(job.id, after, limit),
    );
    await sendCsv(response, `rejected-${job.id}.csv`, lines);
  };

  return Router()
    .get('/', listPage)
    .post('/', upload)
    .get('/:id', jobPage)
    .get('/:id/rejected.csv', download)
    .post('/:id/check', checkAgain)
    .post('/:id/apply', apply)
    .post('/:id/revert', revert)
    .post('/:id/cancel', cancel);
}
