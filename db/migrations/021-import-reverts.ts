import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.schema.alterTable('imports', (table) => {
    // Null for the imports of release 1.0, which kept nothing to revert them with.
    table.timestamp('applied_at');
    // What the import changed, for as long as it can be reverted.
    table.json('undo');
    // Who reverted it, and with what result.
    table.json('reversal');
  });
  // The cards and ЛПУ that a revert left as they were. There may be as many as the import had rows.
  await db.schema.createTable('import_leftovers', (table) => {
    table.integer('import_id').notNullable().references('imports.id').onDelete('cascade');
    table.uuid('guid').notNullable();
    table.primary(['import_id', 'guid']);
  });
}

export async function down(db: Knex): Promise<void> {
  await db.schema.dropTable('import_leftovers');
  await db.raw(`update imports set status = 'done' where status in ('reverting', 'reverted')`);
  await db.schema.alterTable('imports', (table) => table.dropColumns('applied_at', 'undo', 'reversal'));
}
