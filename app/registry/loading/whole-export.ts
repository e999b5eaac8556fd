import type { Knex } from 'knex';
import { selectOne } from '../../../db/sql';
import { draftMissing, isSuspiciousLoss } from '../changes/missing';

export interface Loss {
  missing: number;
  /** How many cards the export's ЛПУ had before. */
  outOf: number;
  suspicious: boolean;
}

const REJECTED = 'select * from staged_rows where line in (select line from rejected_rows)';

const EXPORTED_LPUS = `
  select array(
    select lpu_id from staged_rows where lpu_id is not null
    union select c.lpu_id from staged_rows r join cards c using (guid) where r.lpu_id is null
  ) as "lpuIds"`;

/** A host's own database is the judge of the cards that are read from it. */
const EXPORTED = 'c.lpu_id = any(:lpuIds) and c.source_id is null';

/** No card goes missing for a bad row: whatever such a row may have been about stays. */
const NOT_IN_FILE = `
  not exists (select from row_places where card = c.guid)
  and not exists (select from replaced_cards where card = c.guid)
  and not exists (select from (${REJECTED}) r where r.guid = c.guid)
  and not exists (
    select from card_numbers n where n.card = c.guid and n.number in (
      select unnest(numbers) from (${REJECTED}) r where r.named_by = 'us' except select number from common_numbers))
  and not exists (
    select from (${REJECTED}) r
    where r.named_by = 'us' and r.name_key = c.name_key and coalesce(r.family_key, '') = coalesce(c.family_key, '')
      and coalesce(r.birthday, c.birthday) = c.birthday)`;

/** Drafts as missing the other cards of the ЛПУ that the rows are about, and of `alsoLpuIds`. */
export async function draftUnexported(
  trx: Knex.Transaction,
  alsoLpuIds: readonly number[],
  inScope: (lpuId: number) => boolean,
): Promise<Loss> {
  await trx.raw('analyze rejected_rows, row_places');
  const named = await selectOne<{ lpuIds: number[] }>(trx, EXPORTED_LPUS);
  const lpuIds = [...named.lpuIds, ...alsoLpuIds].filter(inScope);
  const sql = `select count(*) as "outOf" from cards c where c.absent is null and ${EXPORTED}`;
  const { outOf } = await selectOne<{ outOf: number }>(trx, sql, { lpuIds });
  const missing = await draftMissing(trx, `${EXPORTED} and ${NOT_IN_FILE}`, { lpuIds });
  return { missing, outOf, suspicious: isSuspiciousLoss(missing, outOf) };
}
