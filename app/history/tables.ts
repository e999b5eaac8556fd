import type { RetentionMark, Seal } from './chain/seal';
import type { HistoryEntry } from './entry';
import type { Log } from './logs';
import type { Actor, StaffAction } from './staff-actions';

export interface StoredHistoryRow extends Omit<HistoryEntry, 'at'> {
  id: number;
  at: Date;
  tag: string;
}

export interface StoredStaffRow {
  id: number;
  at: Date;
  entry_id: string;
  source: Actor['source'];
  actor: string;
  actor_key: string;
  address: string | null;
  action: StaffAction;
  subject: string | null;
  subject_name: string | null;
  /** JSON kept as text, because the tag covers its exact bytes. */
  details: string;
  tag: string;
}

declare module 'knex/types/tables' {
  interface Tables {
    issuance_history: StoredHistoryRow;
    history_hourly: { hour: Date; application_id: number; reason: string; count: number };
    staff_log: StoredStaffRow;
    staff_log_lpus: { entry: number; lpu_ids: number[] };
    unsealed_rows: { id: number; log: Log; ids: string; row_count: number; queued_at: Date };
    seals: Seal;
    retention_marks: RetentionMark;
    retention_key: { hash: string };
  }
}
