import { randomUUID } from 'node:crypto';
import { Router, type Request } from 'express';
import { parseGuid, type Guid } from '../../identifiers/guid';
import { parseMcod } from '../../identifiers/mcod';
import { parseLpuName, searchLpus, type Lpu } from '../../registry/lpu';
import type { Services } from '../../services';
import { found } from '../errors';
import { optional, text, verbatim } from '../fields';
import { readFilters, readForm, submission } from '../form';
import { render, type Page } from '../page';
import { NO_ROWS, numberedPage, PAGE_NUMBER } from '../paging';
import { idIn, link } from '../urls';

const FORM = {
  name: verbatim(parseLpuName),
  mcod: optional(parseMcod),
  guid: optional(parseGuid),
  host: optional(text),
};

export function lpuRoutes({ lpus, tokens }: Services): Router {
  async function load(request: Request): Promise<Lpu | undefined> {
    return request.params.id === undefined ? undefined : found((await lpus.load()).byId(idIn(request)));
  }

  const listPage: Page = async (request, response) => {
    const filters = await readFilters(response, { q: optional(text), ...PAGE_NUMBER });
    const matching = searchLpus(await lpus.load(), filters?.q ?? '');
    const page = filters
      ? await numberedPage(request, filters.page, (offset, limit) => matching.slice(offset, offset + limit))
      : NO_ROWS;
    render(response, 'lpus/list', 'menu.lpus', { page, counts: await lpus.cardCounts(page.rows.map(({ id }) => id)) });
  };

  const formPage: Page = async (request, response) => {
    const lpu = await load(request);
    const hosts = [...new Set((await lpus.load()).all.flatMap(({ host }) => host ?? []))].sort();
    render(response, 'lpus/form', lpu ?? 'lpu.new', { lpu, hosts });
  };

  const save = submission(formPage, async (request, response) => {
    const before = await load(request);
    const { name, mcod = null, host = null, guid = before?.guid } = await readForm(response, FORM);
    const fields = { name, mcod, host, guid: guid ?? (randomUUID() as Guid) };
    await lpus.save(response.locals.actor, before?.id, fields);
    await tokens.referenceData.refresh();
    return [link('/admin/lpus', { q: host ?? fields.guid }), 'saved'];
  });

  return Router().get('/', listPage).get('/new', formPage).post('/new', save).get('/:id', formPage).post('/:id', save);
}
