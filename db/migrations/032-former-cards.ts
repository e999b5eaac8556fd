import type { Knex } from 'knex';

/** The last card with the clinic's own GUID that a key has lost. Only this key can have it again without an `mkab`. */
export async function up(db: Knex): Promise<void> {
  await db.schema.alterTable('source_keys', (table) => table.uuid('former_card'));
}

export async function down(db: Knex): Promise<void> {
  await db.schema.alterTable('source_keys', (table) => table.dropColumn('former_card'));
}
