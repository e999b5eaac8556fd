// Converts the cards of format 1, which a migration has set aside. It goes the one way in, so the result is what
// today's rules make of them.
import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import { THE_SERVICE } from '../../history/staff-actions';
import type { Guid } from '../../identifiers/guid';
import { analyzeRegistry, changeRegistry, lockRegistry } from '../changes';
import { addDrafts, type Draft } from '../changes/drafts';
import type { PeopleCounts } from '../rules/people';
import { FORMER_COLUMNS, formerValuesOf, type FormerCard } from './former-cards';
import { convertDecisions } from './former-decisions';

/** When each card that the staff log knows was first written by anyone, and when it last changed whom it is about. */
const FIND_EDITS = `
  set local work_mem = '64MB';
  create temp table former_edits on commit drop as
  select subject::uuid as guid, min(at) as first_at, bool_or(action = 'card.add') as added_by_clerk,
    max(at) filter (
      where action = 'card.change' and (details like '%"birthday":{%' or details like '%"name":{%')
    ) as edited_at
  from staff_log where action in ('card.add', 'card.change', 'card.close', 'card.reopen', 'card.move', 'person.merge')
  group by subject;
  create index on former_edits (guid);
  analyze former_edits, cards_to_upgrade`;

/**
 * Format 1 did not note which card GUIDs it made up. A card has one if every import that may have added it had no
 * `mkab` column. In doubt the GUID counts as the clinic's own, which no row without `mkab` can take over.
 */
const FIND_IMPORTS = `
  create temp table former_imports on commit drop as
  select created_at as began, touched_at as ended,
    exists (select from json_array_elements(layout -> 'columns') c where c ->> 'field' = 'mkab') as named_cards
  from imports where kind = 'cards' and status = 'done' and (summary ->> 'added')::integer > 0
  union all
  select min(at), null, true from staff_log where action = 'import.apply' and source = 'api' having count(*) > 0`;
const MADE_UP = `coalesce(not e.added_by_clerk, true) and coalesce((
  select not bool_or(named_cards) from former_imports
  where case when e.guid is null then c.updated_at between began and ended else began < e.first_at end), false)`;

/** A made-up person GUID belongs to the cards that had it before any merge. A stated one is nobody's own. */
const FORMER_CARDS = `
  with merged as (
    select distinct on (card, person_guid) card, person_guid, guid from merges_to_upgrade, unnest(card_guids) card
    order by card, person_guid, cardinality(card_guids)
  ), stated as (
    select distinct stated_person_guid as guid from cards_to_upgrade
  )
  select ${FORMER_COLUMNS.map((column) => `c.${column}`).join(', ')}, e.edited_at is not null as edited,
    ${MADE_UP} as made_up, case when stated.guid is null then coalesce(m.guid, c.person_guid) end as own_guid
  from cards_to_upgrade c left join former_edits e using (guid)
  left join merged m on m.card = c.guid and m.person_guid = c.person_guid
  left join stated on stated.guid = coalesce(m.guid, c.person_guid)`;

type Row = FormerCard & { edited: boolean; made_up: boolean; own_guid: Guid | null };

function draftOfFormer(card: Row): Draft {
  return {
    guid: card.guid,
    stated: formerValuesOf(card),
    corrected: null,
    person_guid: card.person_guid,
    own_guids: card.own_guid ? [card.own_guid] : [],
    made_up: card.made_up,
    absent: null,
    replaced_by: null,
    source_id: null,
    closed_by_clerk: card.closed_by === 'console',
    is_new: false,
    stored: false,
    leaving: card.edited,
    version: null,
  };
}

const isPending = async (db: Knex): Promise<boolean> =>
  (await db('cards_to_upgrade').first<unknown>('guid')) !== undefined;

/** All or nothing. Resolves to `undefined` if there was nothing to convert, or another node has just done it. */
export async function upgradeCards(db: Knex, today: string, onStart: () => void): Promise<PeopleCounts | undefined> {
  if (!(await isPending(db))) return undefined;
  onStart();
  const counts = await db.transaction(async (trx) => {
    await lockRegistry(trx);
    if (!(await isPending(trx))) return undefined;
    await trx.raw(`${FIND_EDITS}; ${FIND_IMPORTS}`);
    await convertDecisions(trx, { today, common: new Set() });
    const { joined, parted, conflicts } = await changeRegistry(trx, { actor: THE_SERVICE, today }, async () => {
      for await (const cards of inChunks<Row>(trx, FORMER_CARDS, 2000))
        await addDrafts(trx, cards.map(draftOfFormer), today);
    });
    await trx.raw('truncate cards_to_upgrade, merges_to_upgrade');
    return { joined, parted, conflicts };
  });
  if (counts) await analyzeRegistry(db);
  return counts;
}
