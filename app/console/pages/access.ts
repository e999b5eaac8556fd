import { Router } from 'express';
import type { Access } from '../../audit/access-report';
import { BYTE_ORDER_MARK, spreadsheetLines } from '../../csv/spreadsheet';
import { fullName } from '../../registry/cards/card';
import type { Services } from '../../services';
import { orShowErrors } from '../form';
import { sendCsv } from '../page';
import { link, linkHere } from '../urls';
import { defineView } from '../view';
import { accessInWords, readAccessRequest, type AccessInWords } from './access-request';
import type { Days } from './history/filter';

/** The page has no pager, so that it prints whole. */
const MAX_ROWS = 1000;
const CSV_COLUMNS = [
  'history.time',
  'access.who',
  'access.what',
  'lpu',
  'access.through',
  'history.address',
  'history.mkab',
  'history.person',
  'history.userGuid',
  'history.requestId',
] as const;

const renderAccess = defineView<{
  limited: boolean;
  candidates: { name: string; birthday: string; url: string }[];
  report:
    | {
        days: Days;
        made: Date;
        birthday: string | undefined;
        cards: { guid: string; lpu: string }[];
        people: readonly string[];
        rows: (AccessInWords & { at: Date; address: string | null; url: string | undefined })[];
        cut: boolean;
        csvUrl: string;
      }
    | undefined;
}>('access/index');

async function firstOf(accesses: AsyncIterable<Access>, count: number): Promise<Access[]> {
  const taken: Access[] = [];
  for await (const access of accesses) if (taken.push(access) === count) break;
  return taken;
}

export function accessRoutes(services: Services): Router {
  return Router().get('/', async (_request, response) => {
    const { t, scope } = response.locals;
    const {
      days = {},
      candidates = [],
      report,
    } = (await orShowErrors(response, readAccessRequest(response, services))) ?? {};
    const limited = scope.lpuIds !== undefined;
    if (!report) {
      const choices = candidates.map((card) => ({
        name: fullName(card),
        birthday: card.birthday,
        url: link('/admin/access', { patient: card.guid, ...days }),
      }));
      renderAccess(response, 'menu.access', { limited, candidates: choices, report: undefined });
      return;
    }

    const lpus = await services.lpus.load();
    const accesses = await firstOf(services.audit.accessTo(scope, report.filter), MAX_ROWS + 1);
    const rows = accesses.slice(0, MAX_ROWS).map((access) => ({
      ...accessInWords(t, lpus, report.cards, access),
      at: access.at,
      address: access.address,
      url: access.kind === 'token' ? `/admin/history/${access.row.id}` : undefined,
    }));
    renderAccess(
      response,
      { name: t('access.title', report) },
      {
        limited,
        candidates: [],
        report: {
          days,
          made: new Date(),
          birthday: candidates[0]?.birthday,
          cards: report.cards.map(({ guid, lpuId }) => ({ guid, lpu: lpus.byId(lpuId)?.name ?? '' })),
          people: report.filter.patient.people,
          rows,
          cut: accesses.length > MAX_ROWS,
          csvUrl: link('/admin/access.csv', { patient: report.person, ...days }),
        },
      },
    );
  });
}

export function accessCsvRoutes(services: Services): Router {
  const { audit, clock } = services;
  return Router().get('/', async (request, response) => {
    const { t, scope } = response.locals;
    const report = (await orShowErrors(response, readAccessRequest(response, services)))?.report;
    if (!report) {
      // The page shows what is wrong, or the patients to choose among.
      response.redirect(linkHere(request, {}, '/admin/access'));
      return;
    }
    const lpus = await services.lpus.load();
    const { cards, filter } = report;

    async function* lines(): AsyncGenerator<string> {
      yield BYTE_ORDER_MARK + spreadsheetLines([CSV_COLUMNS.map((key) => t(key))]);
      for await (const access of audit.accessTo(scope, filter)) {
        const { who, what, lpu, through } = accessInWords(t, lpus, cards, access);
        const row = access.kind === 'token' ? access.row : undefined;
        const ids = [access.cards.join(' '), row?.person_guid, row?.doctor_guid, row?.request_id];
        yield spreadsheetLines([[clock.local(access.at), who, what, lpu, through, access.address, ...ids]]);
      }
    }
    await sendCsv(response, `access-${report.person}.csv`, lines());
  });
}
