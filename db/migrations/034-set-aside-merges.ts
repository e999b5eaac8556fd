import type { Knex } from 'knex';

/** Marks a card of a merge that has since been rewritten into another human. */
export async function up(db: Knex): Promise<void> {
  await db.schema.alterTable('decision_cards', (table) => table.boolean('set_aside').notNullable().defaultTo(false));
  await db.raw(
    'update decision_cards set set_aside = true where card in (select guid from cards where rewritten_from is not null)',
  );
}

export async function down(db: Knex): Promise<void> {
  await db.schema.alterTable('decision_cards', (table) => table.dropColumn('set_aside'));
}
