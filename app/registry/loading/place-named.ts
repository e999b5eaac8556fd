import type { Knex } from 'knex';
import type { Scope } from '../../access/scope';
import { message } from '../../messages';
import { NOT_REJECTED } from './staging';

const KNOWN = `select from cards c where c.guid = r.guid and c.absent is distinct from 'reverted'`;

const REJECT_BAD = `
  insert into rejected_rows select line, problems from staged_rows where problems is not null;
  insert into rejected_rows select line, extras -> 'problemsIfNew' from staged_rows r
  where problems is null and not complete and not exists (${KNOWN})`;

const REJECT_OUT_OF_SCOPE = `
  insert into rejected_rows
  select line, cast(case when lpu_id <> all(:lpuIds) then :foreignLpu else :foreignCard end as json) from staged_rows r
  where problems is null and (lpu_id <> all(:lpuIds) or exists (${KNOWN} and c.lpu_id <> all(:lpuIds)) or exists (
    select from cards c join cards successor on successor.guid = c.replaced_by
    where c.guid = r.guid and successor.lpu_id <> all(:lpuIds)))
    and ${NOT_REJECTED}`;

/** The GUID of a made-up card that has been replaced goes on naming its successor. */
const PLACE_NAMED = `
  insert into row_places
  select r.line, coalesce(c.replaced_by, r.guid), true from staged_rows r join cards c using (guid)
  where r.named_by <> 'us' and (r.named_by = 'mkab' or c.absent is distinct from 'reverted')
    and ${NOT_REJECTED}`;

/** Rejects the rows that cannot be taken, and places those that name a known card. */
export async function placeNamedRows(trx: Knex.Transaction, { lpuIds }: Scope): Promise<void> {
  await trx.raw(REJECT_BAD);
  if (lpuIds) {
    await trx.raw(REJECT_OUT_OF_SCOPE, {
      lpuIds: [...lpuIds],
      foreignLpu: JSON.stringify([{ field: 'lpu', text: message('value.otherHostsLpu') }]),
      foreignCard: JSON.stringify([{ field: 'mkab', text: message('value.otherHostsCard') }]),
    });
  }
  await trx.raw(`analyze rejected_rows; ${PLACE_NAMED}; analyze row_places`);
}
