import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import type { Guid } from '../../identifiers/guid';
import { cardOf, type Card, type CardRow } from '../cards/card';
import { cardsByGuid } from '../cards/queries';
import { changeRegistry, type ChangeOptions, type ChangeResult } from '.';
import { editCard, restoreCard } from '../rules/edits';

declare module 'knex/types/tables' {
  interface Tables {
    revertible_versions: { version: number };
    restated_cards: { changed_in: number; restated_in: number; cards: Guid[] };
  }
}

export interface RevertResult extends ChangeResult {
  /** Cards that are again as they were before the change. */
  restored: number;
  /** Cards that the change added. They stay behind as `reverted`, so that the history can still name their patients. */
  removed: number;
  /** Cards that have been changed or stated again since, and so stay as they are. */
  left: Guid[];
}

interface Touched {
  guid: Guid;
  snapshot: CardRow | null;
  isLeft: boolean;
}

const TAKEN_AWAY = { absent: 'reverted', sourceId: null, sourceFields: null } as const;

/** A made-up card does not come back beside the real one that replaced it, if that one stays. */
const TOUCHED = `
  with restated as (select distinct unnest(cards) as guid from restated_cards where changed_in = :version)
  select c.guid, touched.snapshot,
    c.version <> :version or again.guid is not null or coalesce(successor.version > :version, false)
      or successor_again.guid is not null as "isLeft"
  from (
    select card as guid, snapshot from card_snapshots where changed_in = :version
    union all select guid, null from cards where added_in = :version
  ) touched
  join cards c using (guid) left join cards successor on successor.guid = c.replaced_by
  left join restated again on again.guid = c.guid left join restated successor_again on successor_again.guid = c.replaced_by
  order by c.guid`;

const noteRestatedSql = (cards: string): string => `
  insert into restated_cards (changed_in, restated_in, cards)
  select version, :version, array_agg(guid) from (select *, row_number() over () / 5000 as part from ${cards}) cards
  where version in (select version from revertible_versions) group by version, part`;

/**
 * Notes that a change states cards again as they are, so that a revert of what they last got leaves them. They come as
 * a list, or as the name of a table with their `guid` and `version`.
 */
export async function noteRestated(trx: Knex, version: number, cards: Card[] | string): Promise<void> {
  if (cards.length === 0) return;
  const rows = typeof cards === 'string' ? [] : cards.map((card) => ({ guid: card.guid, version: card.version }));
  const from = typeof cards === 'string' ? cards : 'json_to_recordset(:rows) as given (guid uuid, version integer)';
  await trx.raw(noteRestatedSql(from), { version, rows: JSON.stringify(rows) });
}

/** For a change that is reverted, or is not written after all. */
export async function forgetRestated(trx: Knex, version: number): Promise<void> {
  await trx('restated_cards').where({ restated_in: version }).delete();
}

/** Undoes the revertible change that made this version of the registry, within the caller's transaction. */
export async function revertChange(
  trx: Knex.Transaction,
  version: number,
  options: ChangeOptions,
): Promise<RevertResult> {
  const outcome = { restored: 0, removed: 0, left: [] as Guid[] };
  const result = await changeRegistry(trx, options, async (plan) => {
    for await (const rows of inChunks<Touched>(trx, TOUCHED, 1000, { version })) {
      const undone = new Map(rows.flatMap(({ guid, snapshot, isLeft }) => (isLeft ? [] : [[guid, snapshot]])));
      const edits = [...(await cardsByGuid(trx, undone.keys())).values()].map((card) => {
        const snapshot = undone.get(card.guid);
        outcome[snapshot ? 'restored' : 'removed']++;
        return snapshot ? restoreCard(card, cardOf(snapshot), plan.context) : editCard(card, TAKEN_AWAY);
      });
      for (const { guid, isLeft } of rows) if (isLeft) outcome.left.push(guid);
      await plan.add(edits);
    }
  });
  await forgetRestated(trx, version);
  await forgetSnapshots(trx, [version]);
  return { ...result, ...outcome };
}

/** After this the changes that made these versions can no longer be reverted. */
export async function forgetSnapshots(db: Knex, versions: readonly number[]): Promise<void> {
  await db('card_snapshots').whereIn('changed_in', versions).delete();
  await db('revertible_versions').whereIn('version', versions).delete();
}
