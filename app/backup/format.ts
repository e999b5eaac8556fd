/**
 * A backup is gzipped JSON Lines: a manifest; for each table a header and then pieces of its COPY text; and an end
 * mark. It depends on no PostgreSQL version. Fields are only ever added, so that the release from which one upgrades
 * can still restore the backup that its successor took before migrating.
 */
export const FORMAT = 'lpu-auth-backup-1';

/** Sessions, set-up links and waiting uploads are short-lived, and unsafe or useless to bring back. */
export const NOT_SAVED = ['staff_sessions', 'setup_links', 'import_uploads', 'import_rejections'];

export interface Checksum {
  rows: number;
  digest: string;
}

export interface Manifest {
  format: typeof FORMAT;
  migrations: string[];
  sequences: Record<string, number>;
  /** By table. The first release wrote none. */
  checksums?: Record<string, Checksum>;
  /** The generated `APP_SECRET`, without which the keys and the history would be unusable. */
  appSecret?: string;
}

export interface TableHeader {
  table: string;
  columns: string[];
}

export type Entry = Manifest | TableHeader | { data: string } | { end: true };
