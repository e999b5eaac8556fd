import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import { cardOf, type Card, type CardRow } from '../cards/card';
import { cardsByGuid } from '../cards/queries';
import { contentOf } from '../rules/writers';
import { changeRegistry, type ChangeOptions, type ChangeResult, type Plan } from '.';
import { editCard, type PlannedEdit } from './edit';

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

const NOTE_RESTATED = `
  insert into restated_cards (changed_in, restated_in, cards)
  select version, :version, cards from json_to_recordset(:rows) as given (version integer, cards uuid[])
  where version in (select version from revertible_versions)`;

/** Notes that a change states these cards again as they are, so that a revert of what they last got leaves them. */
export async function noteRestated(trx: Knex, version: number, cards: Pick<Card, 'guid' | 'version'>[]): Promise<void> {
  const rows = [...indexBy(cards, (card) => [card.version])].map(([changedIn, own]) => ({
    version: changedIn,
    cards: own.map(({ guid }) => guid),
  }));
  if (rows.length > 0) await trx.raw(NOTE_RESTATED, { version, rows: JSON.stringify(rows) });
}

/** The same for a table of cards' `guid` and `version`. */
export async function noteRestatedIn(trx: Knex, version: number, table: string): Promise<void> {
  const sql = `
    insert into restated_cards (changed_in, restated_in, cards)
    select version, ?, array_agg(guid) from (select *, row_number() over () / 5000 as part from ??) cards
    where version in (select version from revertible_versions) group by version, part`;
  await trx.raw(sql, [version, table]);
}

/** For a change that is reverted, or is not written after all. */
export async function forgetRestated(trx: Knex, version: number): Promise<void> {
  await trx('restated_cards').where({ restated_in: version }).delete();
}

/**
 * A card gets back the person GUIDs that it lost, and the version that lets an earlier change be reverted in turn. Its
 * source is not an import's to give or take, unless it goes back with the card that it came from.
 */
function restoring(card: Card, snapshot: Card, { context }: Plan): PlannedEdit {
  const { absent, replacedBy, closedByClerk, rewrittenFrom, version } = snapshot;
  const ownGuids = [...new Set([...snapshot.ownGuids, ...card.ownGuids])];
  const source = snapshot.sourceId === null ? { sourceId: null, sourceFields: null } : {};
  const content = contentOf(snapshot.stated, snapshot.corrections, context);
  return editCard(
    card,
    { ...content, ...source, absent, replacedBy, closedByClerk, rewrittenFrom, version, ownGuids },
    { takesOver: replacedBy ? undefined : (card.replacedBy ?? undefined) },
  );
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
      const cards = await cardsByGuid(
        trx,
        rows.flatMap(({ guid, isLeft }) => (isLeft ? [] : guid)),
      );
      const edits = rows.flatMap(({ guid, snapshot }) => {
        const card = cards.get(guid);
        if (!card) outcome.left.push(guid);
        else outcome[snapshot ? 'restored' : 'removed']++;
        if (!card) return [];
        return snapshot
          ? restoring(card, cardOf(snapshot), plan)
          : editCard(card, { absent: 'reverted', sourceId: null, sourceFields: null });
      });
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
