import type { Keyring } from '../crypto/keyring';

/**
 * The append-only tables, and the columns that a row's tag covers, in order. The lists are part of the stored format:
 * a column added later needs a new version of the tag, not a longer list.
 */
export const TAGGED_COLUMNS = {
  issuance_history: [
    'at',
    'request_id',
    'jti',
    'outcome',
    'reason',
    'status',
    'token_type',
    'method',
    'rule',
    'login',
    'login_key',
    'application_id',
    'application',
    'lpu_id',
    'lpu_guid',
    'card_guid',
    'person_guid',
    'doctor_lpu_guid',
    'doctor_guid',
    'address',
    'policy_masked',
    'policy_hash',
    'snils_masked',
    'snils_hash',
    'document_masked',
    'document_hash',
  ],
  staff_log: [
    'at',
    'entry_id',
    'source',
    'actor',
    'actor_key',
    'address',
    'action',
    'subject',
    'subject_name',
    'details',
  ],
} as const;

export type Log = keyof typeof TAGGED_COLUMNS;
export const LOGS = Object.keys(TAGGED_COLUMNS) as Log[];

export type TaggedRow<Name extends Log> = Record<(typeof TAGGED_COLUMNS)[Name][number], unknown>;

/** The column that no two rows of a log share, so that a genuine row cannot be replayed. */
export const UNIQUE_COLUMN: Record<Log, string> = { issuance_history: 'request_id', staff_log: 'entry_id' };

/** A row's values as a JSON array, in the order above. */
export function contentsOf<Name extends Log>(log: Name, row: TaggedRow<Name>): string {
  const columns: readonly (keyof TaggedRow<Name>)[] = TAGGED_COLUMNS[log];
  return JSON.stringify(columns.map((column) => row[column]));
}

/** Shows that the service wrote exactly this row. Whoever lacks `APP_SECRET` cannot make one, superuser or not. */
export function tagOf(keyring: Keyring, log: Log, contents: string): string {
  return keyring.mac('row', log + contents);
}
