import { Router, type Request } from 'express';
import type { HistoryRow } from '../../history/entry';
import type { Position } from '../../history/search';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { AppError } from '../../messages/errors';
import type { LpuIndex } from '../../registry/lpu';
import type { Services } from '../../services';
import { optional } from '../fields';
import { readFilters, submission } from '../form';
import { found, type Page } from '../page';
import { keysetPage, NO_ROWS, type Paged } from '../paging';
import { idIn, linkHere } from '../urls';
import { defineView } from '../view';
import { HISTORY_CHOICES, readHistoryFilter } from './history-filter';

/** A page of the history is named by its neighbour's row, as `milliseconds-id`. */
const POSITIONS = ['before', 'after'].map((name) =>
  optional(name)
    .matches(/^\d{1,13}-\d{1,15}$/)
    .withMessage(message('field.position'))
    .bail()
    .customSanitizer(positionNamed),
);

const nameOf = ({ at, id }: Position): string => `${at.getTime()}-${id}`;

function positionNamed(name: string): Position {
  const [at, id] = name.split('-');
  return { at: new Date(Number(at)), id: Number(id) };
}

const renderSearch = defineView<
  typeof HISTORY_CHOICES & {
    page: Paged<HistoryRow>;
    /** Patients' names by person GUID. */
    names: Map<string, string>;
    lpus: LpuIndex;
    applications: { id: number; name: string }[];
    csvUrl: string;
  }
>('history/search');

const renderRow = defineView<{
  row: HistoryRow;
  name: string | undefined;
  status: { revoked: boolean } | undefined;
  mayRevoke: boolean;
}>('history/show');

export function historyRoutes({ applications, clock, history, lpus, people, staffLog, tokens }: Services): Router {
  const load = async (request: Request): Promise<HistoryRow> => found(await history.get(idIn(request, 'id', 15)));
  const namesIn = (rows: HistoryRow[]): Promise<Map<string, string>> =>
    people.namesOf(rows.flatMap((row) => row.person_guid ?? []));

  const searchPage: Page = async (request, response) => {
    const index = await lpus.load();
    const search = await readHistoryFilter(response, clock, index);
    const positions = search && (await readFilters<{ before?: Position; after?: Position }>(response, POSITIONS));
    if (positions) await staffLog.note(response.locals.actor, { action: 'history.search', facts: search.facts });
    const page = positions
      ? await keysetPage(request, positions, (slice) => history.find(search.filter, slice), nameOf)
      : NO_ROWS;
    renderSearch(response, 'menu.history', {
      ...HISTORY_CHOICES,
      page,
      names: await namesIn(page.rows),
      lpus: index,
      applications: (await applications.list()).map(({ id, name }) => ({ id, name })),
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
    const mayRevoke = response.locals.user.role === 'admin';
    renderRow(response, { name: response.locals.t('history.row', row) }, { row, name, status, mayRevoke });
  };

  const revoke = submission(rowPage, async (request, response) => {
    if (response.locals.user.role !== 'admin') throw new AppError('forbidden');
    const { id, jti } = await load(request);
    await tokens.statuses.revoke(response.locals.actor, found(jti ?? undefined) as Guid);
    return [`/admin/history/${id}`, 'token.wasRevoked'];
  });

  return Router().get('/', searchPage).get('/:id', rowPage).post('/:id/revoke', revoke);
}
