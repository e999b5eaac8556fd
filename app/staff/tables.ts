import type { Knex } from 'knex';
import type { User } from './user';

export interface UserRow extends Omit<User, 'totp_enabled'> {
  login_key: string;
  password_hash: string;
  /** Encrypted; `null` until the user has set up one-time codes. */
  totp_secret: string | null;
  /** The time step of the last accepted code, which makes each code good only once. */
  totp_last_step: number;
}

declare module 'knex/types/tables' {
  interface Tables {
    staff_users: UserRow;
    setup_links: { hash: string };
    staff_sessions: { sid: string; sess: object; expire: Date };
    sign_in_attempts: { key: string; points: number; expire: number | null };
  }
}

/** Names each field that may leave this folder, so that a new secret column stays behind by default. */
export function userOf(row: UserRow): User {
  return {
    id: row.id,
    login: row.login,
    role: row.role,
    enabled: row.enabled,
    totp_required: row.totp_required,
    host_ids: row.host_ids,
    totp_enabled: row.totp_secret !== null,
    session_epoch: row.session_epoch,
    last_sign_in_at: row.last_sign_in_at,
  };
}

export function findUserRow(db: Knex, key: { id: number } | { login_key: string }): Promise<UserRow | undefined> {
  return db('staff_users').where(key).first();
}
