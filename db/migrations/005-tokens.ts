import type { Knex } from 'knex';

export async function up(db: Knex): Promise<void> {
  await db.raw(`
    create table signing_keys (
      id integer generated always as identity primary key,
      kid text not null unique,
      algorithm text not null check (algorithm in ('HS256', 'ES256')),
      -- Encrypted under APP_SECRET.
      secret text not null,
      -- Set for a key that came from JWT_SECRET, to tell at the next start whether that has changed.
      fingerprint text,
      signs_from timestamptz(3) not null,
      withdrawn_at timestamptz(3)
    );
    create trigger touch_directory after insert or update or delete on signing_keys execute function touch_directory();

    create table revoked_tokens (jti uuid primary key, revoked_at timestamptz not null default now());

    create table throttle_counters (
      key text collate "C" primary key,
      -- An identifier's keyed hash, or an address.
      subject text collate "C" not null,
      -- 0 for an address that is counted over all applications.
      application_id integer not null,
      kind text not null,
      label text not null,
      failures integer not null,
      failure_limit integer not null,
      expires_at timestamptz not null
    );
  `);
}

export async function down(db: Knex): Promise<void> {
  await db.raw(`drop table signing_keys, revoked_tokens, throttle_counters`);
}
