import type { Knex } from 'knex';

/** Every distinct spelling becomes a host, so the ЛПУ that shared their cards before are exactly those that do after. */
const MAKE_HOSTS = `
  insert into hosts (name, last_lpu_id)
  select host, min(id) from lpus group by host, case when host is null then id end order by min(id);

  update lpus set host_id = hosts.id from hosts
  where hosts.name = lpus.host or (lpus.host is null and hosts.last_lpu_id = lpus.id)`;

export async function up(db: Knex): Promise<void> {
  // A host is never removed, so a limit or a source that names one cannot come to mean anything else.
  await db.schema.createTable('hosts', (table) => {
    table.specificType('id', 'integer generated always as identity').primary();
    // Null for the host of an ЛПУ that shares its cards with no other.
    table.text('name').unique();
    // The ЛПУ that joined it last. It names a host that has lost its ЛПУ, and lets that one return to it.
    table.integer('last_lpu_id');
  });
  await db.schema.alterTable('lpus', (table) => table.integer('host_id').references('hosts.id'));
  await db.raw(MAKE_HOSTS);
  await db.schema.alterTable('lpus', (table) => {
    table.dropNullable('host_id');
    table.dropColumn('host');
  });

  await db.schema.createTable('former_mcods', (table) => {
    table.specificType('mcod', 'text collate "C"').primary();
    table.integer('lpu_id').notNullable().references('lpus.id').onDelete('cascade');
  });
  for (const table of ['hosts', 'former_mcods']) {
    await db.raw(
      'create trigger touch_directory after insert or update or delete on ?? execute function touch_directory()',
      [table],
    );
  }
}

export async function down(db: Knex): Promise<void> {
  await db.schema.alterTable('lpus', (table) => table.text('host'));
  await db.raw('update lpus set host = hosts.name from hosts where hosts.id = lpus.host_id');
  await db.schema.alterTable('lpus', (table) => table.dropColumn('host_id'));
  await db.schema.dropTable('former_mcods').dropTable('hosts');
}
