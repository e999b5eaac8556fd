import type { Knex } from 'knex';

/** Rows that exist keep nulls in the new columns, so the history is read once for the index but not rewritten. */
async function markVendorsAnswers(db: Knex): Promise<void> {
  await db.schema.alterTable('issuance_history', (table) => {
    table.text('answered_by');
    table.timestamp('expires_at', { precision: 3 });
  });
  await db.raw('create index history_vendor_token on issuance_history (jti) where answered_by is not null');
  for (const name of ['login_days', 'login_months']) {
    await db.schema.alterTable(name, (table) => table.integer('by_vendor').notNullable().defaultTo(0));
  }
}

async function createSettings(db: Knex): Promise<void> {
  await db.schema
    .createTable('cutover_switches', (table) => {
      table.text('target').primary();
      table.text('answered_by').notNullable().checkIn(['vendor', 'ours']);
    })
    .createTable('token_layouts', (table) => {
      table.specificType('id', 'integer generated always as identity').primary();
      table.timestamp('set_at').notNullable().defaultTo(db.fn.now());
      table.json('layout').notNullable();
    });
  for (const table of ['cutover_switches', 'token_layouts']) {
    await db.raw(
      'create trigger touch_directory after insert or update or delete on ?? execute function touch_directory()',
      [table],
    );
  }
}

async function createComparisons(db: Knex): Promise<void> {
  const kind = ['target', 'result', 'cause', 'vendor_refusal'];
  await db.schema
    .createTable('comparisons', (table) => {
      table.specificType('id', 'bigint generated always as identity').primary();
      table.uuid('request_id').notNullable();
      table.date('day').notNullable();
      for (const column of kind) table.text(column).notNullable();
      for (const column of ['vendor_message', 'our_reason', 'our_refusal']) table.text(column);
      for (const column of ['our_card', 'our_person']) table.uuid(column);
      for (const column of ['target', 'result', 'cause'])
        table.index([column, 'id'], undefined, { predicate: db.whereRaw(`cause <> ''`) });
    })
    .createTable('comparison_days', (table) => {
      table.date('day').notNullable();
      for (const column of kind) table.text(column).notNullable();
      table.bigint('count').notNullable();
      table.primary(['day', ...kind]);
    })
    .createTable('unknown_callers', (table) => {
      table.specificType('id', 'bigint generated always as identity').primary();
      for (const column of ['kind', 'code']) table.text(column).notNullable();
      table.text('name');
      table.bigint('requests').notNullable();
      table.date('last_day').notNullable();
      table.unique(['kind', 'code']);
    })
    .createTable('vendor_samples', (table) => {
      table.text('slot').primary();
      table.timestamp('at').notNullable();
      table.json('sample').notNullable();
    });
}

export async function up(db: Knex): Promise<void> {
  await markVendorsAnswers(db);
  await createSettings(db);
  await createComparisons(db);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(
    'drop table vendor_samples, unknown_callers, comparison_days, comparisons, token_layouts, cutover_switches',
  );
  for (const name of ['login_days', 'login_months'])
    await db.schema.alterTable(name, (table) => table.dropColumn('by_vendor'));
  await db.schema.alterTable('issuance_history', (table) => table.dropColumns('answered_by', 'expires_at'));
}
