import { Router } from 'express';
import type { HistoryRow } from '../../../history/entry';
import { asCsv, EXPORT_FIELDS, exportRecord, type ExportRecord } from '../../../history/export';
import type { Services } from '../../../services';
import { sendCsv } from '../../page';
import { linkHere } from '../../urls';
import { readHistoryFilter } from './filter';

export function historyCsvRoutes(services: Services): Router {
  const { clock, history, lpus, staffLog } = services;
  return Router().get('/', async (request, response) => {
    const { t, actor } = response.locals;
    const search = await readHistoryFilter(response, services, await lpus.load());
    if (!search) {
      // The search page shows what is wrong beside its field.
      response.redirect(linkHere(request, {}, '/admin/history'));
      return;
    }
    const inWords = (row: HistoryRow): ExportRecord => ({
      ...exportRecord(row, clock),
      time: clock.local(row.at),
      outcome: t(`outcome.${row.outcome}`),
      reason: row.reason && t.orElse(`reason.${row.reason}`, row.reason),
      method: row.method && t.orElse(`method.${row.method}`, row.method),
      freshness: row.freshness && t.orElse(`freshness.${row.freshness}`, row.freshness),
      answeredBy: t(`answeredBy.${row.answered_by ?? 'ours'}`),
    });
    const header = EXPORT_FIELDS.map((field) => t(`history.${field}`));
    await staffLog.note(actor, { action: 'history.export', facts: search.facts });
    await sendCsv(
      response,
      `history-${clock.dayOf(new Date())}.csv`,
      asCsv(history.all(response.locals.scope, search.filter), header, inWords),
    );
  });
}
