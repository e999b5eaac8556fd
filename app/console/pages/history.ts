import { Router, type Request } from 'express';
import type { HistoryRow } from '../../history/entry';
import type { Position } from '../../history/search';
import type { Guid } from '../../identifiers/guid';
import { Malformed, type Parsed } from '../../identifiers/parsed';
import type { Services } from '../../services';
import { found, PageError } from '../errors';
import { optional } from '../fields';
import { readFilters, submission } from '../form';
import { render, type Page } from '../page';
import { keysetPage, NO_ROWS } from '../paging';
import { idIn, linkHere } from '../urls';
import { HISTORY_CHOICES, readHistoryFilter } from './history-filter';

const NOT_A_POSITION = new Malformed({ ru: 'ссылка на страницу повреждена', en: 'the link to the page is damaged' });
const POSITIONS = { before: optional(parsePosition), after: optional(parsePosition) };

const nameOf = ({ at, id }: Position): string => `${at.getTime()}-${id}`;

function parsePosition(text: string): Parsed<Position> {
  const [, at, id] = /^(\d{1,13})-(\d{1,15})$/.exec(text) ?? [];
  return at ? { at: new Date(Number(at)), id: Number(id) } : NOT_A_POSITION;
}

export function historyRoutes({ applications, clock, history, lpus, people, staffLog, tokens }: Services): Router {
  const load = async (request: Request): Promise<HistoryRow> => found(await history.get(idIn(request, 'id', 15)));
  const namesIn = (rows: HistoryRow[]): Promise<Map<string, string>> =>
    people.namesOf(rows.flatMap((row) => row.person_guid ?? []));

  const searchPage: Page = async (request, response) => {
    const index = await lpus.load();
    const search = await readHistoryFilter(response, clock, index);
    const positions = search && (await readFilters(response, POSITIONS));
    if (positions) await staffLog.note(response.locals.actor, { action: 'history.search', facts: search.facts });
    const page = positions
      ? await keysetPage(request, positions, (slice) => history.find(search.filter, slice), nameOf)
      : NO_ROWS;
    render(response, 'history/search', 'menu.history', {
      ...HISTORY_CHOICES,
      page,
      names: await namesIn(page.rows),
      lpus: index,
      applications: await applications.list(),
      csvUrl: linkHere(request, { before: undefined, after: undefined }, '/admin/history.csv'),
    });
  };

  const rowPage: Page = async (request, response) => {
    const row = await load(request);
    const name = [...(await namesIn([row])).values()][0];
    const subject = row.card_guid ?? row.person_guid ?? undefined;
    const facts = { row: row.id };
    await staffLog.note(response.locals.actor, { action: 'history.view', subject, subjectName: name, facts });
    const status = row.jti === null ? undefined : await tokens.statuses.of(row.jti as Guid);
    render(response, 'history/show', { name: response.locals.t('history.row', row) }, { row, name, status });
  };

  const revoke = submission(rowPage, async (request, response) => {
    if (response.locals.user.role !== 'admin') throw new PageError('forbidden');
    const { id, jti } = await load(request);
    await tokens.statuses.revoke(response.locals.actor, found(jti ?? undefined) as Guid);
    return [`/admin/history/${id}`, 'token.wasRevoked'];
  });

  return Router().get('/', searchPage).get('/:id', rowPage).post('/:id/revoke', revoke);
}
