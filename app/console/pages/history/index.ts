import { Router, type Request, type Response } from 'express';
import type { HistoryRow } from '../../../history/entry';
import type { HistoryFilter } from '../../../history/filter';
import type { Position, Slice } from '../../../history/search-queries';
import type { Guid } from '../../../identifiers/guid';
import { message } from '../../../messages';
import { AppError } from '../../../messages/errors';
import type { LpuIndex } from '../../../registry/lpus/lpu';
import type { Services } from '../../../services';
import { optional } from '../../fields';
import { readFilters, submission } from '../../form';
import { found, type Page } from '../../page';
import { keysetPage, NO_ROWS, type Paged } from '../../paging';
import { idIn, linkHere } from '../../urls';
import { defineView } from '../../view';
import { HISTORY_CHOICES, readHistoryFilter } from './filter';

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

type Positions = Partial<Record<'before' | 'after', Position>>;

/** `stopped` says how far a search came before its time ran out, and where it goes on. */
type HistoryPage = Paged<HistoryRow> & { stopped?: { at: Date; url: string } };

const renderSearch = defineView<
  typeof HISTORY_CHOICES & {
    page: HistoryPage;
    limited: boolean;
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

export function historyRoutes(services: Services): Router {
  const { applications, history, lpus, people, staffLog, tokens } = services;
  const load = async (request: Request, response: Response): Promise<HistoryRow> =>
    found(await history.get(response.locals.scope, idIn(request, 'id', 15)));
  const namesIn = (response: Response, rows: HistoryRow[]): Promise<Map<string, string>> =>
    people.namesOf(
      response.locals.scope,
      rows.flatMap((row) => row.person_guid ?? []),
    );

  async function readPage(response: Response, filter: HistoryFilter, positions: Positions): Promise<HistoryPage> {
    let stopped: HistoryPage['stopped'];
    async function read(slice: Slice): Promise<HistoryRow[]> {
      const { rows, stoppedAt } = await history.search(response.locals.scope, filter, slice);
      const side = slice.order === 'asc' ? 'after' : 'before';
      stopped = stoppedAt && { at: stoppedAt.at, url: linkHere(response.req, { [side]: nameOf(stoppedAt) }) };
      return rows;
    }
    const page = await keysetPage(response.req, positions, read, nameOf);
    return { ...page, stopped };
  }

  const searchPage: Page = async (request, response) => {
    const index = await lpus.load();
    const search = await readHistoryFilter(response, services, index);
    const positions = search && (await readFilters<Positions>(response, POSITIONS));
    if (positions) await staffLog.note(response.locals.actor, { action: 'history.search', facts: search.facts });
    const page = positions ? await readPage(response, search.filter, positions) : NO_ROWS;
    renderSearch(response, 'menu.history', {
      ...HISTORY_CHOICES,
      page,
      limited: response.locals.scope.lpuIds !== undefined,
      names: await namesIn(response, page.rows),
      lpus: index,
      applications: (await applications.list()).map(({ id, name }) => ({ id, name })),
      csvUrl: linkHere(request, { before: undefined, after: undefined }, '/admin/history.csv'),
    });
  };

  const rowPage: Page = async (request, response) => {
    const row = await load(request, response);
    const name = [...(await namesIn(response, [row])).values()][0];
    const subject = row.card_guid ?? row.person_guid ?? undefined;
    await staffLog.note(response.locals.actor, {
      action: 'history.view',
      subject,
      subjectName: name,
      facts: { row: row.id },
      lpuIds: row.lpu_id === null ? undefined : [row.lpu_id],
    });
    const status = row.jti === null ? undefined : await tokens.statuses.of(row.jti as Guid);
    const mayRevoke = response.locals.user.role === 'admin';
    renderRow(response, { name: response.locals.t('history.row', row) }, { row, name, status, mayRevoke });
  };

  const revoke = submission(rowPage, async (request, response) => {
    if (response.locals.user.role !== 'admin') throw new AppError('forbidden');
    const { id, jti } = await load(request, response);
    await tokens.statuses.revoke(response.locals.actor, found(jti ?? undefined) as Guid);
    return [`/admin/history/${id}`, 'token.wasRevoked'];
  });

  return Router().get('/', searchPage).get('/:id', rowPage).post('/:id/revoke', revoke);
}
