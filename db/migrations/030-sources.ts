import type { Knex } from 'knex';

function createSources(table: Knex.CreateTableBuilder, db: Knex): void {
  table.specificType('id', 'integer generated always as identity').primary();
  table.integer('host_id').notNullable().unique({ indexName: 'sources_host' }).references('hosts.id');
  // Grows with each change, so that work begun under earlier settings can tell.
  table.integer('revision').notNullable().defaultTo(1);
  table.text('url').notNullable();
  table.text('encrypted_password').notNullable();
  table.text('preset');
  table.text('query');
  table.integer('lpu_id').references('lpus.id').onDelete('set null');
  table.double('every_minutes').notNullable();
  table.double('max_age_hours').notNullable();
  table.boolean('live').notNullable();
  table.boolean('paused').notNullable().defaultTo(false);
  table.timestamp('added_at').notNullable().defaultTo(db.fn.now());
  table.check('(preset is null) <> (query is null)');
}

/** Apart from the settings, which every node keeps in memory and reloads whenever they change. */
function createStatus(table: Knex.CreateTableBuilder, db: Knex): void {
  table.integer('source_id').primary().references('sources.id').onDelete('cascade');
  table.uuid('lease_id');
  table.timestamp('lease_until');
  table.timestamp('next_sweep_at').notNullable().defaultTo(db.fn.now());
  table.timestamp('next_poll_at').notNullable().defaultTo(db.fn.now());
  table.timestamp('next_count_at').notNullable().defaultTo(db.fn.now());
  // When the last whole sweep began: the copy holds everything that the host had then.
  table.timestamp('swept_at');
  table.json('last_sweep');
  table.json('progress');
  table.text('highest_key');
  table.integer('held').notNullable().defaultTo(0);
  table.integer('accepted_loss').notNullable().defaultTo(0);
  table.json('error');
  table.json('live_error');
  table.timestamp('live_failed_at');
  table.double('latency_ms');
}

/** One row for each key of a host. It is written only when the host's rows for that key change. */
function createKeys(table: Knex.CreateTableBuilder, db: Knex): void {
  table.specificType('id', 'bigint generated always as identity').unique();
  table.integer('source_id').notNullable().references('sources.id').onDelete('cascade');
  table.specificType('key', 'text collate "C"').notNullable();
  // Null until a row of this key has been accepted.
  table.uuid('card').index();
  table.integer('card_version');
  table.text('row_hash').notNullable();
  table.enum('presence', ['present', 'absent', 'missing']).notNullable();
  table.boolean('accepted').notNullable();
  table.json('problems');
  table.timestamp('read_at').notNullable();
  table.timestamp('written_at').notNullable();
  table.timestamp('seen_at').notNullable();
  table.primary(['source_id', 'key']);
  table.index(['source_id', 'presence'], 'source_keys_gone', { predicate: db.whereRaw(`presence <> 'present'`) });
  table.index(['source_id', 'id'], 'source_keys_rejected', { predicate: db.whereNotNull('problems') });
}

export async function up(db: Knex): Promise<void> {
  await db.schema
    .createTable('sources', (table) => createSources(table, db))
    .createTable('source_status', (table) => createStatus(table, db))
    .createTable('source_keys', (table) => createKeys(table, db));
  await db.raw(`
    create trigger touch_directory after insert or update or delete on sources execute function touch_directory();

    -- The ids of the keys that a running sweep has met, a page to a row.
    create unlogged table source_sweep_pages (source_id integer not null, lease_id uuid not null, key_ids bigint[])`);
}

export async function down(db: Knex): Promise<void> {
  await db.schema
    .dropTable('source_sweep_pages')
    .dropTable('source_keys')
    .dropTable('source_status')
    .dropTable('sources');
}
