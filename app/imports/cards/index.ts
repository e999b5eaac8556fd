import type { Knex } from 'knex';
import { loadCards } from '../../registry/loading';
import type { CardRecord } from '../../registry/loading/record';
import { loadLpus } from '../../registry/lpus/store';
import { createClock } from '../../time/clock';
import { lpuFinder } from '../cell-values';
import type { CardField } from '../columns';
import { fileError } from '../file-errors';
import type { Records } from '../records';
import { EMPTY_SUMMARY, type ImportRun, type Summary } from '../report';
import { needsOrder, settleOrder } from './date-spellings';
import { readCardRow, type RowContext } from './card-row';

async function* checkedRows(
  records: () => Records<CardField>,
  context: RowContext,
  run: ImportRun,
  summary: Summary,
): AsyncGenerator<CardRecord[]> {
  let orderSought = context.chosenOrder !== undefined;
  for await (const chunk of records()) {
    // Only a file that has slashed dates pays for a second pass over its dates.
    if (!orderSought && chunk.some(needsOrder)) {
      orderSought = true;
      context.settledOrder = await settleOrder(records());
    }
    const rows = chunk.map((record) => readCardRow(record, context));
    for (const { line, problems, warnings } of rows) {
      if (warnings.length === 0 || problems.length > 0) continue;
      summary.warned++;
      run.listener.warned({ line, remarks: warnings });
    }
    summary.rows += rows.length;
    run.listener.progress({ stage: 'reading', rows: summary.rows });
    yield rows;
  }
}

/**
 * Loads cards within the caller's transaction. `records` may be called twice. Unless `rowsNameLpus`, a whole export is
 * that of the default ЛПУ even if it has no rows.
 */
export async function importCards(
  trx: Knex.Transaction,
  records: () => Records<CardField>,
  run: ImportRun,
  rowsNameLpus = true,
): Promise<Summary> {
  const { options, listener, timeZone } = run;
  const summary = { ...EMPTY_SUMMARY };
  const lpus = run.lpus ?? (await loadLpus(trx));
  const defaultLpu = lpus.find(options.lpu);
  if (options.lpu !== undefined && !defaultLpu) throw fileError.unknownLpu(options.lpu);

  const today = createClock(timeZone).dayOf(new Date());
  const context = {
    findLpu: lpuFinder(lpus),
    defaultLpu,
    timeZone,
    today,
    chosenOrder: options.dateOrder,
    settledOrder: undefined,
  };
  const result = await loadCards(trx, checkedRows(records, context, run, summary), {
    actor: run.actor,
    staffLog: run.staffLog,
    scope: run.scope,
    today,
    dryRun: options.dryRun,
    skipInvalid: options.skipInvalid,
    revertible: run.keepUndo !== undefined,
    full: options.full
      ? { lpuIds: defaultLpu && !rowsNameLpus ? [defaultLpu.id] : [], acceptMissing: options.acceptMissing }
      : undefined,
    onStage: (stage) => listener.progress({ stage, rows: summary.rows }),
    onRejected: (rows) => listener.rejected(rows),
    onWarning(row, warnedBefore) {
      if (!warnedBefore) summary.warned++;
      listener.warned(row);
    },
  });
  const { version, ...counts } = result;
  run.keepUndo?.({ version });
  return { ...summary, ...counts, unchanged: summary.rows - counts.added - counts.changed - counts.rejected };
}
