import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.schema.alterTable('throttle_counters', (table) => {
    table.integer('locks').notNullable().defaultTo(0);
    table.integer('failures_since_lock').notNullable().defaultTo(0);
    table.timestamp('last_failure_at').notNullable().defaultTo(db.fn.now());
    // Cards that the failed look-ups came across. A hash cannot be traced to its patient in any other way.
    table.specificType('card_guids', 'uuid[]').notNullable().defaultTo('{}');
    // Rows now stay for a week, so the console can no longer read them all.
    table.index('subject');
    table.index('expires_at', 'throttle_counters_locked', { predicate: db.whereRaw('failures >= failure_limit') });
  });
  await db('throttle_counters').whereNot('kind', 'address').whereRaw('failures >= failure_limit').update('locks', 1);
}

export async function down(db: Knex): Promise<void> {
  await db.schema.alterTable('throttle_counters', (table) => {
    table.dropIndex('subject');
    table.dropIndex('expires_at', 'throttle_counters_locked');
    table.dropColumns('locks', 'failures_since_lock', 'last_failure_at', 'card_guids');
  });
}
