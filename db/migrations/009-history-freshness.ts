import type { Knex } from 'knex';

/** Rows that exist keep nulls here and the first version of the tag, so the table is not rewritten. */
export async function up(db: Knex): Promise<void> {
  await db.schema.alterTable('issuance_history', (table) => {
    table.text('freshness');
    table.bigint('registry_version');
  });
}

export async function down(db: Knex): Promise<void> {
  await db.schema.alterTable('issuance_history', (table) => {
    table.dropColumns('freshness', 'registry_version');
  });
}
