import type { Knex } from 'knex';

const KEY = 'text collate "C"';
const FORMER_INDEXES = ['lpu', 'policy', 'enp', 'snils', 'document', 'moved', 'name'];

/** The rules that fill the new tables are the service's, so it converts the cards itself when it next opens. */
async function setAsideFormerTables(db: Knex): Promise<void> {
  await db.schema.renameTable('cards', 'cards_to_upgrade');
  await db.schema.renameTable('merged_people', 'merges_to_upgrade');
  await db.raw(`
    alter table cards_to_upgrade rename constraint cards_guid to cards_to_upgrade_guid;
    alter index cards_person rename to cards_to_upgrade_person;
    drop index ${FORMER_INDEXES.map((name) => `cards_${name}`).join(', ')}`);
}

async function createCards(db: Knex): Promise<void> {
  await db.schema.createTable('cards', (table) => {
    table.uuid('guid').primary({ constraintName: 'cards_guid' });
    table.uuid('person_guid').notNullable().index('cards_person');
    // The versions of the registry that added the card, last changed it, and last made its tokens inactive.
    table.integer('added_in').notNullable();
    table.integer('version').notNullable();
    table.integer('revoked_in');
    // No foreign key: an ЛПУ that has cards is never removed, and checking each row would slow a large import by a tenth.
    table.integer('lpu_id').notNullable();
    table.date('birthday').notNullable();
    table.boolean('closed').notNullable();
    table.boolean('closed_by_clerk').notNullable();
    table.boolean('died').notNullable();
    // True if the GUID is ours, and the clinic's system has never seen it.
    table.boolean('made_up').notNullable();
    table.enum('absent', ['missing', 'replaced', 'reverted']);
    table.enum('conflict', ['open', 'confirmed']);
    // Keys compare byte by byte, so that nothing depends on the database's locale.
    for (const name of ['family_key', 'name_key', 'patronymic_key']) table.specificType(name, KEY);
    table.specificType('numbers', 'text[] collate "C"').notNullable();
    table.uuid('stated_person');
    table.specificType('own_guids', 'uuid[]').notNullable();
    table.uuid('replaced_by');
    table.integer('source_id');
    table.date('closes_on').index('cards_closing', { predicate: db.whereNotNull('closes_on') });
    // What files said, and what clerks corrected. The columns above hold the two combined and normalised.
    table.json('stated').notNullable();
    table.json('corrected');
    table.index(['lpu_id', 'birthday'], 'cards_lpu');
  });
  await db.raw(`
    create index cards_name on cards (
      coalesce(family_key, name_key), coalesce(name_key, ''), coalesce(patronymic_key, ''), birthday
    );
    create index cards_corrected on cards ((stated ->> 'birthday')) where corrected is not null`);
}

/** These three are worked out from the cards. */
async function createLookupTables(db: Knex): Promise<void> {
  await db.schema
    .createTable('card_numbers', (table) => {
      table.uuid('card').notNullable();
      table.uuid('person_guid').notNullable();
      table.date('birthday').notNullable();
      table.specificType('number', KEY).notNullable();
      // A token request reads the person from the index alone.
      table.index(['number', 'birthday', 'person_guid'], 'card_numbers_number');
    })
    .createTable('common_numbers', (table) => {
      table.specificType('number', KEY).primary();
    })
    .createTable('person_aliases', (table) => {
      table.uuid('guid').notNullable().index();
      table.uuid('card').notNullable().index();
      table.boolean('usable').notNullable();
    });
}

async function createDecisions(db: Knex): Promise<void> {
  await db.schema
    .createTable('decisions', (table) => {
      table.increments('id');
      table.enum('kind', ['same', 'not_same', 'split']).notNullable();
      table.text('actor').notNullable();
      table.timestamp('decided_at').notNullable().defaultTo(db.fn.now());
      // A later decision that contradicts this one. Undoing that brings this one back.
      table.integer('overruled_by');
    })
    .createTable('decision_cards', (table) => {
      table.integer('decision_id').notNullable().references('decisions.id').onDelete('cascade');
      table.uuid('card').notNullable().index();
      table.enum('side', ['left', 'right', 'seen']).notNullable();
      table.json('identity');
      table.primary(['decision_id', 'card']);
    })
    .createTable('review_items', (table) => {
      table.uuid('id').primary();
      table.smallint('urgency').notNullable();
      table.text('kind').notNullable();
      table.uuid('first_card').notNullable().index();
      table.specificType('left_cards', 'uuid[]').notNullable();
      table.specificType('right_cards', 'uuid[]').notNullable();
      table.specificType('lpu_ids', 'integer[]').notNullable();
      table.index(['urgency', 'id']);
    })
    .createTable('review_refusals', (table) => {
      table.uuid('item_id').primary();
      table.timestamp('refused_at').notNullable();
    });
  await db.raw('create index review_items_cards on review_items using gin ((left_cards || right_cards))');
}

async function createVersions(db: Knex): Promise<void> {
  await db.schema
    .createTable('registry_version', (table) => {
      table.integer('version').primary();
    })
    // What a card was before an import changed it, for as long as the import can be reverted.
    .createTable('card_snapshots', (table) => {
      table.integer('changed_in').notNullable().index();
      table.uuid('card').notNullable();
      table.json('snapshot').notNullable();
    });
  await db('registry_version').insert({ version: 0 });
}

export async function up(db: Knex): Promise<void> {
  await setAsideFormerTables(db);
  await createCards(db);
  await createLookupTables(db);
  await createDecisions(db);
  await createVersions(db);
}

export async function down(db: Knex): Promise<void> {
  if (await db('cards').first<unknown>('guid')) {
    throw new Error('the former tables cannot hold these cards; restore a backup that was made before the upgrade');
  }
  await db.raw(`
    drop table cards, card_numbers, common_numbers, person_aliases, decision_cards, decisions, review_items,
      review_refusals, registry_version, card_snapshots;
    alter table merges_to_upgrade rename to merged_people;
    alter table cards_to_upgrade rename to cards;
    alter table cards rename constraint cards_to_upgrade_guid to cards_guid;
    alter index cards_to_upgrade_person rename to cards_person;
    create index cards_lpu on cards (lpu_id, closed_by);
    create index cards_policy on cards (policy_key) where policy_key is not null;
    create index cards_enp on cards (enp_key) where enp_key is not null;
    create index cards_snils on cards (snils_key) where snils_key is not null;
    create index cards_document on cards (document_key) where document_key is not null;
    create index cards_moved on cards (stated_person_guid) where stated_person_guid <> person_guid;
    create index cards_name on cards (
      coalesce(family_key, name_key), coalesce(name_key, ''), coalesce(patronymic_key, '')
    )`);
}
