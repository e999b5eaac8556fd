import type { Knex } from 'knex';

/** The cards that a source keeps in an ЛПУ that leaves its host go to its default one, at the sweep that this calls. */
const SWEEP_AFTER_MOVE = `
  create function sweep_after_move() returns trigger language plpgsql as $$
  begin
    update source_status set next_sweep_at = now() where source_id in (select id from sources where host_id = old.host_id);
    return null;
  end $$;
  create trigger sweep_after_move after update of host_id on lpus
    for each row when (old.host_id <> new.host_id) execute function sweep_after_move()`;

/** A row that was rejected for one bad value can now be taken without it. */
const READ_BAD_ROWS_AGAIN = `
  update source_keys set row_hash = '' where problems is not null;
  update source_status set last_sweep = last_sweep::jsonb || '{"flawed": 0, "isUnserved": false, "isRenewed": true}',
    swept_url = (select url from sources where id = source_id and swept_at is not null)`;

export async function up(db: Knex): Promise<void> {
  await db.schema
    // What a host says under a key, and we have not taken.
    .createTable('held_changes', (table) => {
      table.specificType('id', 'bigint generated always as identity').unique();
      table.integer('source_id').notNullable().references('sources.id').onDelete('cascade');
      table.specificType('key', 'text collate "C"').notNullable();
      // These four are null for a new patient.
      table.text('harm');
      table.uuid('card').index();
      table.json('at_host');
      table.json('others');
      table.timestamp('noted_at').notNullable();
      table.primary(['source_id', 'key']);
    })
    .alterTable('source_status', (table) => {
      table.integer('closed_at_once').notNullable().defaultTo(0);
      table.timestamp('closed_at');
      table.specificType('accepted_kinds', 'text[]');
      table.text('swept_url');
      table.boolean('error_is_of_rows').notNullable().defaultTo(false);
    });
  for (const step of [SWEEP_AFTER_MOVE, READ_BAD_ROWS_AGAIN]) await db.raw(step);
}

export async function down(db: Knex): Promise<void> {
  await db.raw('drop table held_changes; drop function sweep_after_move cascade');
  await db.schema.alterTable('source_status', (table) =>
    table.dropColumns('closed_at_once', 'closed_at', 'accepted_kinds', 'swept_url', 'error_is_of_rows'),
  );
}
