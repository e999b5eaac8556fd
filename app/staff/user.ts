import type { HostLimit } from '../access/host-limit';

export const ROLES = ['admin', 'registrar', 'auditor'] as const;
export type Role = (typeof ROLES)[number];

/** What an administrator chooses. */
export interface UserSettings {
  role: Role;
  enabled: boolean;
  totp_required: boolean;
  /** Read it through `limitOf`. */
  host_ids: HostLimit;
}

/** A console user. It holds no password hash and no secret, so it is safe to hand to a page. */
export interface User extends UserSettings {
  id: number;
  login: string;
  /** A session holds the value that it began with, so raising it ends every session of the user. */
  session_epoch: number;
  /** Whether the user has set up one-time codes. */
  totp_enabled: boolean;
  last_sign_in_at: Date | null;
}

/** An administrator is region-wide. A limit from before their promotion is kept, and holds again if they are demoted. */
export function limitOf({ role, host_ids }: UserSettings): HostLimit {
  return role === 'admin' ? null : host_ids;
}
