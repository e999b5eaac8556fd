import { randomUUID } from 'node:crypto';
import { Router, type Request } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { parseMcod, type Mcod } from '../../identifiers/mcod';
import { parseLpuName, type Host, type Lpu, type LpuFields } from '../../registry/lpus/lpu';
import { doubtAbout } from '../../registry/lpus/hosts';
import { searchLpus } from '../../registry/lpus/search';
import type { CardCounts } from '../../registry/lpus/store';
import type { Services } from '../../services';
import { creation } from '../creation';
import { unchangedSinceOpened, type StoredValues } from '../edit-conflicts';
import { optional, parsed, required, single } from '../fields';
import { readFilters, readForm, submission, type FormAction } from '../form';
import { found, type Page } from '../page';
import { NO_ROWS, numberedPage, PAGE_NUMBER, type Paged } from '../paging';
import { idIn, link } from '../urls';
import { defineView } from '../view';
import { hostRoutes } from './lpu-hosts';

const FORM = [
  parsed(single('name').default(''), parseLpuName),
  parsed(optional('mcod'), parseMcod),
  parsed(optional('guid'), parseGuid),
  optional('host'),
];

type LpuForm = Partial<LpuFields> & { name: string };

const renderList = defineView<{ page: Paged<Lpu>; counts: Map<number, CardCounts>; doubtful: Host[] }>('lpus/list');
const renderForm = defineView<{ lpu: Lpu | undefined; stored: StoredValues | undefined; hosts: string[] }>('lpus/form');

function storedValues({ name, mcod, guid, host }: Lpu): StoredValues {
  return { name, mcod, guid, host };
}

export function lpuRoutes(services: Services): Router {
  const { formSubmissions, lpus, tokens } = services;

  async function load(request: Request): Promise<Lpu | undefined> {
    return request.params.id === undefined ? undefined : found((await lpus.load()).byId(idIn(request)));
  }

  const listPage: Page = async (request, response) => {
    const filters = await readFilters<{ q?: string; page?: number }>(response, [optional('q'), PAGE_NUMBER]);
    const index = await lpus.load();
    const matching = searchLpus(index, filters?.q ?? '');
    const page = filters
      ? await numberedPage(request, filters.page, (offset, limit) => matching.slice(offset, offset + limit))
      : NO_ROWS;
    renderList(response, 'menu.lpus', {
      page,
      counts: await lpus.cardCounts(page.rows.map(({ id }) => id)),
      doubtful: index.hosts.filter((host) => doubtAbout(index, host)),
    });
  };

  const formPage: Page = async (request, response) => {
    const lpu = await load(request);
    const hosts = (await lpus.load()).hosts.flatMap(({ givenName }) => givenName ?? []);
    renderForm(response, lpu ?? 'lpu.new', { lpu, stored: lpu && storedValues(lpu), hosts });
  };

  const save: FormAction = async (request, response) => {
    const before = await load(request);
    const { name, mcod = null, host = null, guid = before?.guid } = await readForm<LpuForm>(response, FORM);
    const fields = { name, mcod, host, guid: guid ?? (randomUUID() as Guid) };
    await lpus.save(response.locals.actor, before?.id, fields, unchangedSinceOpened(response, storedValues));
    await tokens.referenceData.refresh();
    const index = await lpus.load();
    const saved = index.byGuid(fields.guid);
    const left = before && index.hostById(before.hostId);
    // Limits and sources stay with a host that has lost its last ЛПУ, and its page shows who is affected.
    if (left?.lpus.length === 0) return [`/admin/lpus/hosts/${left.id}`, 'saved'];
    return [link('/admin/lpus', { q: saved?.host ?? fields.guid }), 'saved'];
  };

  const dropFormerMcod = submission(formPage, async (request, response) => {
    const { id } = found(await load(request));
    const { former } = await readForm<{ former: Mcod }>(response, [parsed(required('former'), parseMcod)]);
    await lpus.dropFormerMcod(response.locals.actor, id, former);
    await tokens.referenceData.refresh();
    return [`/admin/lpus/${id}`, 'lpu.formerMcodDropped'];
  });

  return Router()
    .get('/', listPage)
    .use('/hosts', hostRoutes(services))
    .get('/new', formPage)
    .post('/new', creation(formSubmissions, formPage, save))
    .get('/:id', formPage)
    .post('/:id', submission(formPage, save))
    .post('/:id/drop-mcod', dropFormerMcod);
}
