import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table installation (name text primary key, value text not null);

    -- Changes whenever a table that nodes keep in memory does. It is random and not a counter, because after a
    -- failover that lost commits a counter could repeat a value.
    create table directory_version (version uuid not null);
    insert into directory_version values (gen_random_uuid());
    create unique index on directory_version ((true));

    create function touch_directory() returns trigger language plpgsql as $$
    begin
      update directory_version set version = gen_random_uuid();
      return null;
    end $$;
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table installation, directory_version; drop function touch_directory`);
}
