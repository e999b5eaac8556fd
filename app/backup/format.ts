/**
 * A backup is gzipped JSON Lines: a manifest; for each table its name and then pieces of its COPY text; and an end
 * mark. It depends on no PostgreSQL version, and so is also the way from one server to another.
 */
export const FORMAT = 'lpu-auth-backup-1';

export interface Manifest {
  format: typeof FORMAT;
  migrations: string[];
  sequences: Record<string, number>;
  /** The generated `APP_SECRET`, without which the keys and the history would be unusable. */
  appSecret?: string;
}

export interface Entry {
  table?: string;
  columns?: string[];
  data?: string;
  end?: true;
}
