import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table imports (
      id integer generated always as identity primary key,
      kind text not null check (kind in ('cards', 'lpus')),
      file_name text not null,
      source text not null,
      actor text not null,
      status text not null,
      options json not null default '{}',
      progress json,
      layout json,
      summary json,
      error json,
      created_at timestamptz not null default now(),
      -- Whoever works on the import keeps this fresh, so that a killed one can be told from a slow one.
      touched_at timestamptz not null default now()
    );

    -- An upload waits here, for any node, between its preview and its confirmation. These two tables are unlogged,
    -- so that a file's contents reach neither the write-ahead log nor a standby.
    create unlogged table import_uploads (
      import_id integer not null references imports on delete cascade,
      part integer not null,
      data bytea not null,
      primary key (import_id, part)
    );
    alter table import_uploads alter data set storage external;

    create unlogged table import_rejections (
      import_id integer not null references imports on delete cascade,
      line integer not null,
      problems json not null,
      cells json not null,
      primary key (import_id, line)
    );
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table import_rejections, import_uploads, imports`);
}
