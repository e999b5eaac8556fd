import type { Knex } from 'knex';

const ABSENCES = ['missing', 'replaced', 'reverted'];

/** A correction so far applied to the value that was stated beside it, and to the patient as the card then had them. */
const correctionsOf = (card: string): string => `(
  select json_agg(json_build_object('field', key, 'from', ${card}.stated -> key, 'to', value, 'about', json_build_object(
    'birthday', ${card}.birthday, 'family', ${card}.family_key, 'name', ${card}.name_key,
    'patronymic', ${card}.patronymic_key, 'numbers', ${card}.numbers)))
  from json_each(${card}.corrected))`;

/** A snapshot is extended as text, because jsonb would reorder its keys, and values are compared by their JSON. */
const CONVERT_CORRECTIONS = `
  update cards c set corrections = ${correctionsOf('c')} where corrected is not null;
  update card_snapshots set snapshot = (
    select left(snapshot::text, -1) || ',"corrections":' || ${correctionsOf('c')}::text || '}'
    from json_populate_record(null::cards, snapshot) c)::json
  where json_typeof(snapshot -> 'corrected') = 'object'`;

/** A clerk's closing now counts as a version of the card, which is what keeps a revert from taking it away. */
const PREPARE_REVERTS = `
  insert into revertible_versions
  select distinct (undo ->> 'version')::integer from imports where undo ->> 'version' is not null;
  update registry_version set version = version + 1;
  update cards c set version = (select version from registry_version) where guid in (
    select guid from cards
    left join card_snapshots on changed_in = version and card = guid
    where closed_by_clerk <> coalesce((snapshot ->> 'closed_by_clerk')::boolean, false))`;

/** What the former release left wrong: a card of a source that was removed, and one that a file had brought back. */
const MEND_SOURCES = `
  update cards set source_id = null where source_id not in (select id from sources);
  update source_keys set presence = 'present' where presence = 'missing'
    and exists (select from cards where guid = card and absent is null);
  alter table source_keys drop card_version`;

/** The staff log knows when a decision gave a card another person, and the history which version came next. */
const FILL_FORMER_PEOPLE = `
  insert into former_people (card, person_guid, left_in)
  select c.guid, moved.person::uuid, coalesce(
    (select registry_version from issuance_history h where h.at > entry.at and registry_version is not null order by h.at limit 1),
    (select version + 1 from registry_version))
  from staff_log entry join cards c on c.guid::text = entry.subject,
    substring(entry.details from '"person_guid":\\{"from":"([0-9a-f-]{36})"') moved (person)
  where entry.action in ('person.merge', 'person.split', 'person.undo', 'card.move') and moved.person is not null`;

/** Cards with different birthdays can now conflict in one more way, and a merge leaves out a card that was rewritten. */
const FIND_CARDS_TO_REGROUP = `
  insert into cards_to_regroup
  select (array_agg(guid))[1] from cards where absent is null group by person_guid having min(birthday) <> max(birthday)
  union select card from decision_cards`;

function allowAbsences(db: Knex, absences: string[]): Promise<unknown> {
  return db.raw(`alter table cards drop constraint cards_absent_check,
    add constraint cards_absent_check check (absent in (${absences.map((absence) => `'${absence}'`).join(', ')}))`);
}

async function createTables(db: Knex): Promise<void> {
  await db.schema
    // The closings that clerks have entered while something else was writing to the registry.
    .createTable('pending_closings', (table) => {
      table.uuid('card').primary();
    })
    .createTable('revertible_versions', (table) => {
      table.integer('version').primary();
    })
    // The cards that a later change stated again just as a revertible one had left them, many to a row.
    .createTable('restated_cards', (table) => {
      table.integer('changed_in').notNullable().index().references('revertible_versions.version').onDelete('cascade');
      table.integer('restated_in').notNullable().index();
      table.specificType('cards', 'uuid[]').notNullable();
    })
    // The person that a card had until a version of the registry. A card that was absent had none.
    .createTable('former_people', (table) => {
      table.uuid('card').notNullable().index();
      table.integer('left_in').notNullable();
      table.uuid('person_guid');
      table.boolean('rewritten').notNullable().defaultTo(false);
    })
    // The rules are the service's, so it works out these cards' people itself when it next opens.
    .createTable('cards_to_regroup', (table) => {
      table.uuid('guid').primary();
    });
}

export async function up(db: Knex): Promise<void> {
  await createTables(db);
  await db.schema.alterTable('cards', (table) => {
    table.json('corrections');
    table.json('rewritten_from');
    table.specificType('source_fields', 'text[]');
    table.index('replaced_by', 'cards_replaced', { predicate: db.whereNotNull('replaced_by') });
    table.index(['birthday', 'lpu_id'], 'cards_missing', { predicate: db.whereRaw(`absent = 'missing'`) });
    table.dropIndex([], 'cards_lpu');
    table.index(['lpu_id', 'made_up', 'birthday'], 'cards_lpu');
  });
  await allowAbsences(db, [...ABSENCES, 'rewritten']);
  for (const step of [CONVERT_CORRECTIONS, PREPARE_REVERTS, MEND_SOURCES, FILL_FORMER_PEOPLE, FIND_CARDS_TO_REGROUP]) {
    await db.raw(step);
  }
  // The queue has a new kind of item, in second place.
  await db.raw('update review_items set urgency = urgency + 1 where urgency > 0');
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`
    update cards set closed_by_clerk = true where guid in (
      select coalesce(replaced_by, guid) from cards join pending_closings on card = guid);
    update cards set absent = 'reverted' where absent = 'rewritten';
    delete from review_items where kind = 'rewritten';
    update review_items set urgency = urgency - 1 where urgency > 0;
    drop index cards_replaced, cards_missing, cards_lpu;
    create index cards_lpu on cards (lpu_id, birthday);
    drop table pending_closings, restated_cards, revertible_versions, former_people, cards_to_regroup`);
  await allowAbsences(db, ABSENCES);
  await db.schema.alterTable('cards', (table) => table.dropColumns('corrections', 'rewritten_from', 'source_fields'));
  await db.schema.alterTable('source_keys', (table) => table.integer('card_version'));
}
