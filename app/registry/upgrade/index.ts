// Finishes what migrations cannot: converts the cards of format 1, and works out again the people of format 2 that
// today's rules see differently. Both go the one way in.
import type { Knex } from 'knex';
import { inChunks } from '../../../db/sql';
import { THE_SERVICE } from '../../history/staff-actions';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { selectCards } from '../cards/queries';
import { analyzeRegistry, changeRegistry, type Plan } from '../changes';
import { lockRegistry } from '../changes/lock';
import { editCard, newCard, type PlannedEdit } from '../rules/edits';
import type { RuleContext } from '../rules/compare';
import { contentOf } from '../rules/writers';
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

function editOf(card: Row, context: RuleContext): PlannedEdit {
  const set = {
    ...contentOf(formerValuesOf(card), null, context),
    person: card.person_guid,
    ownGuids: card.own_guid ? [card.own_guid] : [],
    madeUp: card.made_up,
    closedByClerk: card.closed_by === 'console',
  };
  return newCard(card.guid, set, { leaving: card.edited });
}

async function convertCards(trx: Knex.Transaction, plan: Plan): Promise<void> {
  for await (const cards of inChunks<Row>(trx, FORMER_CARDS, 2000))
    await plan.add(cards.map((card) => editOf(card, plan.context)));
  await trx.raw('truncate cards_to_upgrade, merges_to_upgrade');
}

/** A migration lists the cards about which the rules now say something else. */
async function regroupCards(trx: Knex.Transaction, plan: Plan): Promise<void> {
  const listed = selectCards(trx).whereIn('guid', trx('cards_to_regroup').select('guid'));
  for await (const cards of inChunks<Card>(trx, listed.toQuery(), 2000)) {
    await plan.add(cards.map((card) => editCard(card, {}, { regroup: true })));
  }
  await trx('cards_to_regroup').delete();
}

const hasRows = async (db: Knex, table: string): Promise<boolean> =>
  (await db(table).first<unknown>('guid')) !== undefined;

/** All or nothing. Resolves to `undefined` if there was nothing to convert. */
export async function upgradeCards(db: Knex, today: string, onStart: () => void): Promise<PeopleCounts | undefined> {
  if (!(await hasRows(db, 'cards_to_upgrade')) && !(await hasRows(db, 'cards_to_regroup'))) return undefined;
  onStart();
  const { joined, parted, conflicts } = await db.transaction(async (trx) => {
    await lockRegistry(trx);
    // Another node may just have done it, and then there is nothing left to regroup either.
    const isFormat1 = await hasRows(trx, 'cards_to_upgrade');
    if (isFormat1) {
      await trx.raw(`${FIND_EDITS}; ${FIND_IMPORTS}`);
      await convertDecisions(trx, { today, common: new Set() });
    }
    const planner = isFormat1 ? convertCards : regroupCards;
    return changeRegistry(trx, { actor: THE_SERVICE, today, anySize: true }, (plan) => planner(trx, plan));
  });
  await analyzeRegistry(db);
  return { joined, parted, conflicts };
}
