export const ROLES = ['admin', 'registrar', 'auditor'] as const;
export type Role = (typeof ROLES)[number];

/** What an administrator chooses. */
export interface UserSettings {
  role: Role;
  enabled: boolean;
  totp_required: boolean;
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
