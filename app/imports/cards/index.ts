import type { Knex } from 'knex';
import { advisoryLock } from '../../../db/sql';
import { loadLpus } from '../../registry/lpus';
import { createClock } from '../../time/clock';
import { lpuFinder } from '../cell-values';
import type { CardField } from '../columns';
import { fileError } from '../file-errors';
import type { Records } from '../records';
import { EMPTY_SUMMARY, shouldApply, type ImportRun, type Summary } from '../report';
import { needsOrder, settleOrder } from './birthdays';
import { readCardRow, type CardRow, type RowContext } from './card-row';
import { applyChanges, findChanges } from './changes';
import { placeCards, rejectedRows } from './place-cards';
import { placePeople } from './place-people';
import { stage } from './staging';

/** The check lets the server notice, in the middle of a long statement, that the importer has been killed. */
const SETTINGS = `
  set local work_mem = '64MB';
  ${process.platform === 'win32' ? '' : `set local client_connection_check_interval = '1s'`}`;

async function* checkedRows(
  records: () => Records<CardField>,
  context: RowContext,
  run: ImportRun,
  summary: Summary,
): AsyncGenerator<CardRow[]> {
  let orderSought = context.chosenOrder !== undefined;
  for await (const chunk of records()) {
    // Only a file that has slashed dates pays for a second pass over its column.
    if (!orderSought && chunk.some(({ values }) => needsOrder(values.birthday))) {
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

/** Loads cards within the caller's transaction. `records` may be called twice. */
export async function importCards(
  trx: Knex.Transaction,
  records: () => Records<CardField>,
  run: ImportRun,
): Promise<Summary> {
  const { options, listener } = run;
  const summary = { ...EMPTY_SUMMARY };
  const lpus = await loadLpus(trx);
  const defaultLpu = lpus.find(options.lpu);
  if (options.lpu !== undefined && !defaultLpu) throw fileError.unknownLpu(options.lpu);

  await trx.raw(SETTINGS);
  const context = {
    findLpu: lpuFinder(lpus),
    defaultLpu,
    timeZone: run.timeZone,
    chosenOrder: options.dateOrder,
    settledOrder: undefined,
  };
  await stage(trx, checkedRows(records, context, run, summary), createClock(run.timeZone).dayOf(new Date()));

  if (!options.dryRun) {
    listener.progress({ stage: 'waiting', rows: summary.rows });
    await advisoryLock(trx, 'people');
  }
  listener.progress({ stage: 'matching', rows: summary.rows });
  await placePeople(trx);
  await placeCards(trx);
  for await (const rows of rejectedRows(trx)) {
    summary.rejected += rows.length;
    await listener.rejected(rows);
  }
  Object.assign(summary, await findChanges(trx));
  summary.unchanged = summary.rows - summary.added - summary.changed - summary.rejected;
  if (!shouldApply(summary, options)) return summary;

  listener.progress({ stage: 'writing', rows: summary.rows });
  await applyChanges(trx, run, summary);
  return { ...summary, applied: true };
}
