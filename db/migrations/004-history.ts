import type { Knex } from 'knex';

/** Most rows leave most of these null, and so cost nothing in their indexes. */
const SPARSE_FILTERS = [
  'reason',
  'application_id',
  'lpu_id',
  'method',
  'card_guid',
  'person_guid',
  'login_key',
  'doctor_guid',
  'policy_hash',
  'snils_hash',
  'document_hash',
];

function filterIndex(column: string): string {
  return `create index history_${column} on issuance_history (${column}, at) where ${column} is not null;`;
}

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    -- No foreign keys: a row is evidence of its moment, and outlives whatever it names.
    create table issuance_history (
      id bigint generated always as identity primary key,
      at timestamptz(3) not null,
      request_id uuid not null,
      jti uuid,
      lpu_guid uuid,
      card_guid uuid,
      person_guid uuid,
      doctor_lpu_guid uuid,
      application_id integer,
      lpu_id integer,
      status smallint not null,
      rule smallint,
      outcome text collate "C" not null,
      reason text collate "C",
      token_type text not null,
      method text collate "C",
      application text,
      login text not null,
      login_key text collate "C",
      doctor_guid text collate "C",
      address text collate "C" not null,
      policy_masked text,
      policy_hash text collate "C",
      snils_masked text,
      snils_hash text collate "C",
      document_masked text,
      document_hash text collate "C",
      -- The writer's keyed hash of every column above but id.
      tag text not null
    );
    create unique index history_request on issuance_history (request_id);
    create index history_at on issuance_history (at);
    create index history_outcome on issuance_history (outcome, at);
    create index history_address on issuance_history (address, at);
    ${SPARSE_FILTERS.map(filterIndex).join('')}

    create table staff_log (
      id bigint generated always as identity primary key,
      at timestamptz(3) not null,
      entry_id uuid not null unique,
      source text not null,
      actor text not null,
      actor_key text collate "C" not null,
      address text,
      action text collate "C" not null,
      subject text collate "C",
      subject_name text,
      -- JSON kept as text, because the tag covers its exact bytes.
      details text not null,
      tag text not null
    );
    create index on staff_log (actor_key, id);
    create index on staff_log (action, id);
    create index on staff_log (subject, id);
    create index on staff_log (at);

    -- Each insert leaves its ids here in the same transaction, so the sealer sees rows exactly when they commit,
    -- in whatever order that is.
    create table unsealed_rows (
      id bigint generated always as identity primary key,
      log text not null,
      ids int8multirange not null,
      row_count integer not null,
      queued_at timestamptz not null default clock_timestamp()
    ) with (autovacuum_vacuum_scale_factor = 0, autovacuum_vacuum_threshold = 1000, vacuum_truncate = off);

    create table seals (
      log text not null,
      number bigint not null,
      ids int8multirange not null,
      digest text not null,
      newest_at timestamptz(3) not null,
      previous text not null,
      mac text not null,
      primary key (log, number)
    );

    -- Where a chain begins once retention has removed its oldest seals.
    create table retention_marks (
      log text primary key,
      seal_number bigint not null,
      seal_mac text not null,
      removed_rows bigint not null,
      ran_at timestamptz(3) not null,
      mac text not null
    );

    -- Counts of the sealed history, for the overview. An unknown application is 0, and a token's reason is empty.
    create table history_hourly (
      hour timestamptz not null,
      application_id integer not null,
      reason text collate "C" not null,
      count bigint not null,
      primary key (hour, application_id, reason)
    );

    create function queue_for_sealing() returns trigger language plpgsql as $$
    begin
      -- These rows must be on disk before anyone is answered, even where the server's default says otherwise.
      if current_setting('synchronous_commit') = 'off' then
        perform set_config('synchronous_commit', 'on', true);
      end if;
      insert into unsealed_rows (log, ids, row_count)
      select tg_table_name, range_agg(int8range(id, id + 1)), count(*) from added group by id / 1000 order by id / 1000;
      return null;
    end $$;

    create function refuse_change() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and tg_table_name <> 'staff_log' and current_setting('lpu_auth.retention', true) = 'on' then
        return null;
      end if;
      raise exception '% is append-only', tg_table_name using errcode = 'insufficient_privilege';
    end $$;

    create trigger queue_for_sealing after insert on issuance_history referencing new table as added
      execute function queue_for_sealing();
    create trigger queue_for_sealing after insert on staff_log referencing new table as added
      execute function queue_for_sealing();
    create trigger append_only before update or delete or truncate on issuance_history execute function refuse_change();
    create trigger append_only before update or delete or truncate on staff_log execute function refuse_change();
    create trigger append_only before update or delete or truncate on seals execute function refuse_change();
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`
    drop table issuance_history, staff_log, unsealed_rows, seals, retention_marks, history_hourly;
    drop function refuse_change, queue_for_sealing`);
}
