import { randomUUID } from 'node:crypto';
import { Router, type Request } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { parseMcod } from '../../identifiers/mcod';
import { parseLpuName, type Lpu, type LpuFields } from '../../registry/lpu';
import { searchLpus } from '../../registry/lpu-search';
import type { CardCounts } from '../../registry/lpus';
import type { Services } from '../../services';
import { creation } from '../creation';
import { unchangedSinceOpened, type StoredValues } from '../edit-conflicts';
import { optional, parsed, single } from '../fields';
import { readFilters, readForm, submission, type FormAction } from '../form';
import { found, type Page } from '../page';
import { NO_ROWS, numberedPage, PAGE_NUMBER, type Paged } from '../paging';
import { idIn, link } from '../urls';
import { defineView } from '../view';

const FORM = [
  parsed(single('name').default(''), parseLpuName),
  parsed(optional('mcod'), parseMcod),
  parsed(optional('guid'), parseGuid),
  optional('host'),
];

type LpuForm = Partial<LpuFields> & { name: string };

const renderList = defineView<{ page: Paged<Lpu>; counts: Map<number, CardCounts> }>('lpus/list');
const renderForm = defineView<{ lpu: Lpu | undefined; stored: StoredValues | undefined; hosts: string[] }>('lpus/form');

function storedValues({ name, mcod, guid, host }: Lpu): StoredValues {
  return { name, mcod, guid, host };
}

export function lpuRoutes({ formSubmissions, lpus, tokens }: Services): Router {
  async function load(request: Request): Promise<Lpu | undefined> {
    return request.params.id === undefined ? undefined : found((await lpus.load()).byId(idIn(request)));
  }

  const listPage: Page = async (request, response) => {
    const filters = await readFilters<{ q?: string; page?: number }>(response, [optional('q'), PAGE_NUMBER]);
    const matching = searchLpus(await lpus.load(), filters?.q ?? '');
    const page = filters
      ? await numberedPage(request, filters.page, (offset, limit) => matching.slice(offset, offset + limit))
      : NO_ROWS;
    renderList(response, 'menu.lpus', { page, counts: await lpus.cardCounts(page.rows.map(({ id }) => id)) });
  };

  const formPage: Page = async (request, response) => {
    const lpu = await load(request);
    const hosts = [...new Set((await lpus.load()).all.flatMap(({ host }) => host ?? []))].sort();
    renderForm(response, lpu ?? 'lpu.new', { lpu, stored: lpu && storedValues(lpu), hosts });
  };

  const save: FormAction = async (request, response) => {
    const before = await load(request);
    const { name, mcod = null, host = null, guid = before?.guid } = await readForm<LpuForm>(response, FORM);
    const fields = { name, mcod, host, guid: guid ?? (randomUUID() as Guid) };
    await lpus.save(response.locals.actor, before?.id, fields, unchangedSinceOpened(response, storedValues));
    await tokens.referenceData.refresh();
    return [link('/admin/lpus', { q: host ?? fields.guid }), 'saved'];
  };

  return Router()
    .get('/', listPage)
    .get('/new', formPage)
    .post('/new', creation(formSubmissions, formPage, save))
    .get('/:id', formPage)
    .post('/:id', submission(formPage, save));
}
