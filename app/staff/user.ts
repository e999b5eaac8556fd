export const ROLES = ['admin', 'registrar', 'auditor'] as const;
export type Role = (typeof ROLES)[number];

/** What an administrator chooses. */
export interface UserSettings {
  role: Role;
  enabled: boolean;
  totp_required: boolean;
}

export interface User extends UserSettings {
  id: number;
  login: string;
  password_hash: string;
  session_epoch: number;
  /** Encrypted; `null` until the user has set up one-time codes. */
  totp_secret: string | null;
  /** The time step of the last accepted code, which makes each code good only once. */
  totp_last_step: number;
  last_sign_in_at: Date | null;
}
