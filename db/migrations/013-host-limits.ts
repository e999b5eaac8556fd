import type { Knex } from 'knex';

const LIMITED = ['applications', 'staff_users'];

export async function up(db: Knex): Promise<void> {
  for (const name of LIMITED) {
    // Null is the whole region. It is a column and not a table of links, where losing the last row would lift the limit.
    await db.schema.alterTable(name, (table) => table.specificType('host_ids', 'integer[]'));
  }
}

export async function down(db: Knex): Promise<void> {
  for (const name of LIMITED) await db.schema.alterTable(name, (table) => table.dropColumn('host_ids'));
}
