import type { Knex } from 'knex';
import { inChunks, selectOne } from '../../../db/sql';
import { inScope, type Scope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { changeRegistry, loadRuleContext, type ChangeOptions, type ChangeResult } from '../changes';
import { arrayLiteral } from '../changes/drafts';
import { kindOf, looksLikeFiller, type NumberKey } from '../rules/numbers';
import { draftCards, INHERIT_DECISIONS, type CardCounts } from './draft-cards';
import { placeAgreeingRows } from './place-agreeing';
import { placeCorrections } from './place-corrections';
import { placeNamedRows } from './place-named';
import type { CardRecord, RowRemarks } from './record';
import { NOT_REJECTED, stage, STAGING_TABLES } from './staging';
import { draftUnexported, type Loss } from './whole-export';

export interface LoadOptions extends ChangeOptions {
  /** A row that would touch a card outside it is rejected. */
  scope: Scope;
  /** Marks the cards as kept by this source. */
  sourceId?: number;
  /** Takes the good rows. Otherwise one rejected row holds back them all. */
  skipInvalid?: boolean;
  /** The rows are every card of their ЛПУ, and of these, so the other cards there are missing. */
  full?: { lpuIds: readonly number[]; acceptMissing?: boolean };
  onStage?: (stage: 'waiting' | 'matching' | 'writing') => void;
  /** Hears of the rejected rows, in the order of their lines. */
  onRejected?: (rows: RowRemarks[]) => Promise<void> | void;
  /** Hears of the rows that carry a common number. `warnedBefore` is true if the record had other warnings. */
  onCommonNumber?: (row: RowRemarks, warnedBefore: boolean) => void;
  /** Hears which card each accepted row is. */
  onPlaced?: (rows: { line: number; card: Guid }[]) => Promise<void> | void;
}

export interface LoadResult extends CardCounts, Omit<ChangeResult, 'common'> {
  rejected: number;
  /** Set for a whole export. A suspicious loss holds back the load, unless it is accepted. */
  loss: Loss | undefined;
  /** False after a dry run, and when rejected rows or a suspicious loss held the load back. */
  applied: boolean;
}

/** The check lets the server notice, in the middle of a long statement, that the loader has been killed. */
const SETTINGS = `
  set local work_mem = '64MB';
  set local maintenance_work_mem = '256MB';
  ${process.platform === 'win32' ? '' : `set local client_connection_check_interval = '1s'`}`;

const PLACES = `
  select line, coalesce(p.card, r.guid) as card from staged_rows r left join row_places p using (line)
  where ${NOT_REJECTED} order by line`;

const COLUMN_OF = { policy: 'n_pol', snils: 'snils', document: 'n_doc' };

async function reportRejected(trx: Knex.Transaction, { onRejected }: LoadOptions): Promise<number> {
  const { count } = await selectOne<{ count: number }>(trx, 'select count(*) from rejected_rows');
  if (count === 0 || !onRejected) return count;
  for await (const rows of inChunks<RowRemarks>(trx, 'select * from rejected_rows order by line', 1000)) {
    await onRejected(rows);
  }
  return count;
}

/** Numbers that look like fillers have had their warning when they were read. */
async function reportCommonNumbers(
  trx: Knex.Transaction,
  common: Iterable<NumberKey>,
  options: LoadOptions,
): Promise<void> {
  const numbers = [...common].filter((number) => !looksLikeFiller(number));
  if (numbers.length === 0 || !options.onCommonNumber) return;
  await trx.raw('create temp table warned_numbers (number text collate "C") on commit drop');
  await trx.raw('insert into warned_numbers select unnest(cast(? as text[]))', [arrayLiteral(numbers)]);
  const sql = `
    select line, warned, array_agg(number) as numbers
    from (select line, warned, unnest(numbers) as number from staged_rows r where ${NOT_REJECTED}) held
    where number in (select number from warned_numbers) group by line, warned order by line`;
  for await (const rows of inChunks<{ line: number; warned: boolean; numbers: NumberKey[] }>(trx, sql)) {
    for (const { line, warned, numbers: own } of rows) {
      const remarks = own.map((number) => ({ field: COLUMN_OF[kindOf(number)], text: message('value.commonNumber') }));
      options.onCommonNumber({ line, remarks }, warned);
    }
  }
  await trx.raw('drop table warned_numbers');
}

/** Adds and changes cards as the records say, all or nothing, within the caller's transaction. */
export async function loadCards(
  trx: Knex.Transaction,
  records: AsyncIterable<CardRecord[]> | Iterable<CardRecord[]>,
  options: LoadOptions,
): Promise<LoadResult> {
  const { today, scope, full, onStage, onPlaced } = options;
  await trx.raw(SETTINGS);
  await stage(trx, records, today);
  if (!options.dryRun) onStage?.('waiting');

  let outcome!: Omit<LoadResult, keyof ChangeResult>;
  let commonBefore: Iterable<NumberKey> = [];
  const { common, ...change } = await changeRegistry(trx, options, async () => {
    onStage?.('matching');
    const context = await loadRuleContext(trx, today);
    commonBefore = context.common;
    await placeNamedRows(trx, scope);
    await placeAgreeingRows(trx, context);
    await placeCorrections(trx, context, scope.lpuIds);
    const counts = await draftCards(trx, context, options.sourceId);
    const loss = full && (await draftUnexported(trx, full.lpuIds, (lpuId) => inScope(scope, lpuId)));
    const rejected = await reportRejected(trx, options);

    const heldBack = (rejected > 0 && !options.skipInvalid) || (loss?.suspicious && !full?.acceptMissing);
    outcome = { ...counts, rejected, loss, applied: !options.dryRun && !heldBack };
    if (outcome.applied) {
      onStage?.('writing');
      await trx.raw(INHERIT_DECISIONS);
    }
    return outcome.applied;
  });

  await reportCommonNumbers(trx, common ?? commonBefore, options);
  if (onPlaced) for await (const rows of inChunks<{ line: number; card: Guid }>(trx, PLACES)) await onPlaced(rows);
  await trx.raw(`drop table ${STAGING_TABLES}`);
  return { ...outcome, ...change };
}
