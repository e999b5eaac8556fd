import type { Knex } from 'knex';

/** Deleting from the history takes a key that is derived from APP_SECRET. The database holds only its hash. */
async function requireRetentionKey(db: Knex): Promise<void> {
  await db.schema.createTable('retention_key', (table) => {
    table.text('hash').notNullable();
  });
  await db.raw(`
    create unique index on retention_key ((true));
    create trigger append_only before update or delete or truncate on retention_key execute function refuse_change();

    -- The fixed search path keeps a caller's own tables and functions from standing in for ours.
    create or replace function refuse_change() returns trigger language plpgsql
    security definer set search_path = pg_catalog, pg_temp as $$
    declare
      has_key boolean := false;
    begin
      if tg_op = 'DELETE' and tg_table_name in ('issuance_history', 'seals') then
        execute format('select exists (select from %I.retention_key where hash = $1)', tg_table_schema)
        into has_key using encode(sha256(convert_to(current_setting('lpu_auth.retention', true), 'UTF8')), 'hex');
      end if;
      if has_key then
        return null;
      end if;
      raise exception '% is append-only', tg_table_name using errcode = 'insufficient_privilege';
    end $$`);
}

async function cheapenInserts(db: Knex): Promise<void> {
  await db.raw(`
    -- Most rows are tokens, and the index by time finds those as quickly.
    drop index history_outcome;
    create index history_outcome on issuance_history (outcome, at) where outcome <> 'issued';

    -- The service queues its rows in the statement that inserts them. The trigger stays for any other writer.
    create or replace trigger queue_for_sealing after insert on issuance_history referencing new table as added
      when (current_setting('lpu_auth.queues_own_rows', true) is distinct from 'on')
      execute function queue_for_sealing()`);
}

async function indexStaffLog(db: Knex): Promise<void> {
  await db.schema.createTable('staff_log_lpus', (table) => {
    table.comment('The ЛПУ that an entry of the staff log concerns. An entry about the whole region has no row.');
    table.bigint('entry').primary();
    table.specificType('lpu_ids', 'integer[]').notNullable().index(undefined, { indexType: 'gin' });
  });
  await db.raw(`
    insert into staff_log_lpus
    select entry.id, array[card.lpu_id] from staff_log entry join cards card on card.guid::text = entry.subject
    union all
    select entry.id, array[lpu.id] from staff_log entry join lpus lpu on 'lpu:' || lpu.id = entry.subject;
    create trigger append_only before update or delete or truncate on staff_log_lpus execute function refuse_change();

    -- An entry's facts.cards. A cast to jsonb would fail on some texts that people can type.
    create function cards_shown(details text) returns text[] language sql immutable parallel safe
      return string_to_array(replace(substring(details from '"cards":\\[([^]]*)\\]'), '"', ''), ',');
    create index staff_log_cards on staff_log using gin (cards_shown(details))`);
}

/** Summaries of the history by login. The service fills them, old rows included, as only it knows TIME_ZONE. */
async function createLoginSummaries(db: Knex): Promise<void> {
  const loginAndDay = (table: Knex.CreateTableBuilder): void => {
    table.date('day').notNullable();
    table.specificType('login_key', 'text collate "C"').notNullable();
  };
  const activity = (table: Knex.CreateTableBuilder): void => {
    loginAndDay(table);
    table.text('login').notNullable();
    for (const count of ['requests', 'tokens', 'refusals', 'off_hours', 'patients']) table.integer(count).notNullable();
    for (const list of ['applications', 'addresses', 'doctors']) table.specificType(list, 'text[] collate "C"');
    table.primary(['login_key', 'day']);
    table.index('day');
  };

  await db.schema
    .createTable('login_summary_state', (table) => {
      table.integer('id').primary().checkBetween([1, 1]);
      table.text('settings').notNullable();
      table.specificType('counted_ids', 'int8multirange').notNullable();
      table.date('pruned_before');
    })
    .createTable('login_days', (table) => {
      activity(table);
      for (const count of ['night', 'first_run', 'longest_run', 'last_run']) table.integer(count).notNullable();
    })
    .createTable('login_months', activity)
    .createTable('login_visits', (table) => {
      loginAndDay(table);
      table.uuid('person_guid').notNullable();
      table.primary(['login_key', 'person_guid', 'day']);
    })
    .createTable('login_returns', (table) => {
      loginAndDay(table);
      table.date('previous_day').notNullable();
      table.integer('patients').notNullable();
      table.primary(['login_key', 'previous_day', 'day']);
      table.index('previous_day');
    })
    .createTable('login_flags', (table) => {
      loginAndDay(table);
      table.text('rule').notNullable();
      table.integer('figure').notNullable();
      table.integer('usual').notNullable();
      table.primary(['login_key', 'day', 'rule']);
    });
}

export async function up(db: Knex): Promise<void> {
  await requireRetentionKey(db);
  await cheapenInserts(db);
  await indexStaffLog(db);
  await createLoginSummaries(db);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`
    drop table login_summary_state, login_days, login_months, login_visits, login_returns, login_flags;
    drop table staff_log_lpus, retention_key;
    drop index staff_log_cards, history_outcome;
    drop function cards_shown;
    create index history_outcome on issuance_history (outcome, at);
    create or replace trigger queue_for_sealing after insert on issuance_history referencing new table as added
      execute function queue_for_sealing();

    create or replace function refuse_change() returns trigger language plpgsql as $$
    begin
      if tg_op = 'DELETE' and tg_table_name <> 'staff_log' and current_setting('lpu_auth.retention', true) = 'on' then
        return null;
      end if;
      raise exception '% is append-only', tg_table_name using errcode = 'insufficient_privilege';
    end $$`);
}
