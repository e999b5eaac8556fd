import type { Knex } from 'knex';
import { bulkLoad } from '../../../db/bulk-load';
import { inChunks, selectOne } from '../../../db/sql';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import { cardOf, type StoredCard } from '../cards/card';
import { eventsBetween } from '../cards/staff-events';
import { columnsOf, CONTENT_COLUMNS } from './drafts';

export interface WriteOptions {
  actor: Actor;
  /** Left out by a change that keeps no record of each card. */
  staffLog?: StaffLog;
  /** Goes into the staff log. */
  reason?: string;
  /** Keeps what each card was, so that the change can be reverted. */
  revertible?: boolean;
}

const BULK_FROM_CARDS = 20_000;
const CONTENT = CONTENT_COLUMNS.join(', ');
const AFFECTED = 'select guid from drafts where stored union all select guid from related';

/** The draft `d` keeps its person unless a placement `p` says otherwise. */
const PERSON = 'coalesce(p.person_guid, d.person_guid), coalesce(p.own_guids, d.own_guids)';

const addCards = (version: number): string => `
  insert into cards (guid, ${CONTENT}, person_guid, own_guids, conflict, revoked_in, closed_by_clerk, added_in, version)
  select d.guid, ${columnsOf('d', CONTENT_COLUMNS)}, ${PERSON}, p.conflict, case when p.revokes then ${version} end,
    d.closed_by_clerk, ${version}, ${version}
  from drafts d left join placements p using (guid) where not d.stored`;

const NEW_CARDS = `(
  select guid, coalesce(p.person_guid, d.person_guid) as person_guid, birthday, numbers, absent
  from drafts d left join placements p using (guid) where not d.stored)`;

const addNumbers = (cards: string): string => `
  insert into card_numbers (card, person_guid, birthday, number)
  select guid, person_guid, birthday, unnest(numbers) from ${cards} cards where absent is null`;

/** Keeps `card_numbers` in step with the known cards whose numbers, birthday, person or presence are about to change. */
const RENUMBER = `
  create temp table renumbered on commit drop as
  select guid, coalesce(p.person_guid, n.person_guid) as person_guid, n.birthday, n.numbers, n.absent,
    c.birthday as former_birthday, c.numbers as former_numbers
  from (
    select guid, person_guid, birthday, numbers, absent from drafts where stored
    union all select guid, r.person_guid, birthday, numbers, absent from related r join placements using (guid)
  ) n join cards c using (guid) left join placements p using (guid)
  where (coalesce(p.person_guid, n.person_guid), n.birthday, n.numbers, n.absent)
    is distinct from (c.person_guid, c.birthday, c.numbers, c.absent);
  analyze renumbered;
  delete from card_numbers where (number, birthday, card) in (
    select unnest(former_numbers), former_birthday, guid from renumbered);
  ${addNumbers('renumbered')};
  drop table renumbered`;

/** It leaves `closed_by_clerk` alone: a clerk may have closed the card since the draft was made. */
const changeCards = (version: number): string => `
  update cards c set (${CONTENT}, person_guid, own_guids, conflict, revoked_in, version) = (
    ${columnsOf('d', CONTENT_COLUMNS)}, ${PERSON}, case when p.guid is null then c.conflict else p.conflict end,
    case when p.revokes then ${version} else c.revoked_in end, coalesce(d.version, ${version}))
  from drafts d left join placements p using (guid) where d.stored and d.guid = c.guid;

  update cards c set (person_guid, own_guids, conflict, revoked_in) = (
    p.person_guid, p.own_guids, p.conflict, case when p.revokes then ${version} else c.revoked_in end)
  from placements p join related using (guid) where p.guid = c.guid`;

const REPLACE_WHAT_FOLLOWS = `
  delete from person_aliases where card in (${AFFECTED});
  insert into person_aliases select * from new_aliases;
  delete from review_items where first_card in (${AFFECTED});
  insert into review_items select * from new_items;
  delete from common_numbers n where not exists (select from common_now where number = n.number);
  insert into common_numbers select number from common_now except select number from common_numbers`;

/** A reverted import has one entry of its own for all the cards that it takes away. */
const BEFORE_AND_AFTER = `
  select to_json(c) as before, to_json(d) as after from drafts d join cards c using (guid)
  where d.stored and d.absent is distinct from 'reverted' and c.absent is distinct from 'reverted'`;

/** A bulk load keeps look-ups out for a while, so it is only for a registry in which they could find nobody. */
async function addNewCards(trx: Knex.Transaction, version: number): Promise<void> {
  const { count } = await selectOne<{ count: number }>(
    trx,
    `select count(*) from (select from drafts where not stored limit ${BULK_FROM_CARDS}) added`,
  );
  if (count === 0) return;
  const numbers = addNumbers(NEW_CARDS);
  if (count < BULK_FROM_CARDS || (await trx('cards').first('guid'))) {
    await trx.raw(`${addCards(version)}; ${numbers}`);
  } else {
    await bulkLoad(trx, 'cards', addCards(version));
    await bulkLoad(trx, 'card_numbers', numbers);
  }
}

async function logChanges(trx: Knex.Transaction, { staffLog, actor, reason }: WriteOptions): Promise<void> {
  if (!staffLog) return;
  for await (const pairs of inChunks<Record<'before' | 'after', StoredCard>>(trx, BEFORE_AND_AFTER, 1000)) {
    const events = pairs.flatMap(({ before, after }) => eventsBetween(cardOf(before), cardOf(after), reason));
    if (events.length > 0) await staffLog.record(trx, actor, ...events);
  }
}

/** New cards go first, so that the known ones, which a clerk may want to close, are locked for the shortest time. */
export async function writeChange(trx: Knex.Transaction, version: number, options: WriteOptions): Promise<void> {
  await trx.raw('analyze placements (guid)');
  await addNewCards(trx, version);
  await logChanges(trx, options);
  if (options.revertible) {
    await trx.raw(`
      insert into card_snapshots (changed_in, card, snapshot)
      select ${version}, guid, to_json(c) from drafts d join cards c using (guid) where d.stored`);
  }
  await trx.raw(`${RENUMBER}; ${changeCards(version)}; ${REPLACE_WHAT_FOLLOWS}`);
  await trx('registry_version').update({ version });
}
