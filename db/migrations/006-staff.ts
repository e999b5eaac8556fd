import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table staff_users (
      id integer generated always as identity primary key,
      login text not null,
      login_key text collate "C" not null constraint staff_users_login unique,
      role text not null check (role in ('admin', 'registrar', 'auditor')),
      enabled boolean not null default true,
      password_hash text not null,
      -- A session holds the value that it began with, so raising it ends every session of the user.
      session_epoch integer not null default 0,
      totp_required boolean not null default false,
      -- Encrypted under APP_SECRET.
      totp_secret text,
      totp_last_step bigint not null default 0,
      last_sign_in_at timestamptz
    );

    -- The layouts of these two are set by connect-pg-simple and rate-limiter-flexible.
    create table staff_sessions (sid text primary key, sess json not null, expire timestamptz not null);
    create index on staff_sessions (expire);
    create table sign_in_attempts (key text primary key, points integer not null default 0, expire bigint);

    create table setup_links (hash text primary key);
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table staff_users, staff_sessions, sign_in_attempts, setup_links`);
}
