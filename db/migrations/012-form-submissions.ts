import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.schema.createTable('form_submissions', (table) => {
    table.text('key').primary();
    table.text('next_url');
    table.timestamp('updated_at').notNullable().defaultTo(db.fn.now()).index();
  });
  // Sessions that wait for a sign-in used to hold the address asked for in clear, with any number searched for.
  await db('staff_sessions').whereRaw(`sess->>'returnTo' is not null`).delete();
}

export async function down(db: Knex): Promise<void> {
  await db.schema.dropTable('form_submissions');
}
