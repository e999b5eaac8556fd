import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table applications (
      id integer generated always as identity primary key,
      guid uuid not null default gen_random_uuid() constraint applications_guid unique,
      name text not null,
      name_key text collate "C" not null constraint applications_name unique,
      is_default boolean not null default false,
      enabled boolean not null default true,
      doctor text not null default 'allowed' check (doctor in ('never', 'allowed', 'required')),
      privilege boolean not null default false,
      lifetime_seconds integer check (lifetime_seconds > 0),
      methods text[] not null default '{epgu,mkab,person,policy,snils,passport}',
      networks text[] not null default '{}',
      requires_secret boolean not null default false,
      updates_registry boolean not null default false,
      identifier_limit integer check (identifier_limit >= 0),
      address_limit integer check (address_limit >= 0),
      -- Its tokens up to this row of the history are revoked. Unlike a time, it does not rest on the nodes' clocks.
      revoked_through bigint not null default 0
    );
    create unique index on applications (is_default) where is_default;

    insert into applications (name, name_key, is_default, doctor) values
      ('Internet', 'internet', true, 'never'),
      ('WebMis1', 'webmis1', false, 'required'),
      ('WebMis2', 'webmis2', false, 'required'),
      ('Infomat', 'infomat', false, 'allowed');

    create table application_secrets (
      id integer generated always as identity primary key,
      application_id integer not null references applications on delete cascade,
      hash text not null,
      created_at timestamptz not null default now()
    );

    create trigger touch_directory after insert or update or delete on applications
      execute function touch_directory();
    create trigger touch_directory after insert or update or delete on application_secrets
      execute function touch_directory();
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table application_secrets, applications`);
}
