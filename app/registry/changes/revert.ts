import type { Knex } from 'knex';
import { select, selectOne } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { changeRegistry, type ChangeOptions, type ChangeResult } from '.';
import { INTO_DRAFTS, storedDraft } from './drafts';

export interface RevertResult extends ChangeResult {
  /** Cards that are again as they were before the change. */
  restored: number;
  /** Cards that the change added. They stay behind as `reverted`, so that the history can still name their patients. */
  removed: number;
  /** Cards that have changed again since, and so stay as they are. */
  left: Guid[];
}

/** A made-up card does not come back beside the real one that replaced it, if that one stays. */
const TOUCHED = `
  create temp table reverting on commit drop as
  select c.guid, touched.snapshot,
    c.version = :version and c.closed_by_clerk = coalesce((touched.snapshot ->> 'closed_by_clerk')::boolean, false)
      and (successor.guid is null or successor.added_in <> :version or successor.version = :version)
      as untouched
  from (
    select card as guid, snapshot from card_snapshots where changed_in = :version
    union all select guid, null from cards where added_in = :version
  ) touched
  join cards c using (guid) left join cards successor on successor.guid = c.replaced_by`;

/** A card gets back the person GUIDs that it lost, and the version that lets an earlier change be reverted in turn. */
const RESTORE = `
  ${INTO_DRAFTS}
  select ${storedDraft({
    person_guid: 'present.person_guid',
    own_guids: 'c.own_guids || array(select unnest(present.own_guids) except select unnest(c.own_guids))',
    closed_by_clerk: 'present.closed_by_clerk',
    version: 'c.version',
  })}
  from reverting r join cards present using (guid), json_populate_record(null::cards, r.snapshot) c
  where r.untouched and r.snapshot is not null`;

const REMOVE = `
  ${INTO_DRAFTS} select ${storedDraft({ absent: `'reverted'` })}
  from reverting r join cards c using (guid) where r.untouched and r.snapshot is null`;

const COUNT = `select count(snapshot) as restored, count(*) - count(snapshot) as removed from reverting where untouched`;

/** Undoes the revertible change that made this version of the registry, within the caller's transaction. */
export async function revertChange(
  trx: Knex.Transaction,
  version: number,
  options: ChangeOptions,
): Promise<RevertResult> {
  const result = await changeRegistry(trx, options, async () => {
    // A statement that creates a table cannot have parameters.
    await trx.raw(`${trx.raw(TOUCHED, { version }).toQuery()}; analyze reverting; ${RESTORE}; ${REMOVE}`);
  });
  const counts = await selectOne<Pick<RevertResult, 'restored' | 'removed'>>(trx, COUNT);
  const left = await select<{ guid: Guid }>(trx, 'select guid from reverting where not untouched order by guid');
  await trx.raw('drop table reverting');
  if (!options.dryRun) await forgetSnapshots(trx, [version]);
  return { ...result, ...counts, left: left.map(({ guid }) => guid) };
}

/** After this the changes that made these versions can no longer be reverted. */
export async function forgetSnapshots(db: Knex, versions: readonly number[]): Promise<void> {
  await db('card_snapshots').whereIn('changed_in', versions).delete();
}
