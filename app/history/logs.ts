/** The two append-only tables. A checkpoint lists them in this order. */
export const LOGS = ['issuance_history', 'staff_log'] as const;
export type Log = (typeof LOGS)[number];

const FIRST_HISTORY_COLUMNS = [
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
] as const;

/**
 * The columns that a new row's tag covers, in order. The lists are part of the stored format: another column needs
 * another version in `TAG_VERSIONS`.
 */
export const TAGGED_COLUMNS = {
  issuance_history: [...FIRST_HISTORY_COLUMNS, 'freshness', 'registry_version', 'answered_by', 'expires_at'],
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

export interface TagVersion {
  /** Starts the stored tag, and is also hashed into it, so a tag is valid in one version only. */
  prefix: string;
  /** How many of the log's columns it covers. The rest did not exist yet, and must be null. */
  columnCount: number;
}

/** The first of each list is the version that is written. */
export const TAG_VERSIONS: Record<Log, [TagVersion, ...TagVersion[]]> = {
  issuance_history: [
    { prefix: '3.', columnCount: TAGGED_COLUMNS.issuance_history.length },
    { prefix: '2.', columnCount: FIRST_HISTORY_COLUMNS.length + 2 },
    { prefix: '', columnCount: FIRST_HISTORY_COLUMNS.length },
  ],
  staff_log: [{ prefix: '', columnCount: TAGGED_COLUMNS.staff_log.length }],
};

export type TaggedRow<Name extends Log> = Record<(typeof TAGGED_COLUMNS)[Name][number], unknown>;

/** The column that no two rows of a log share, so that a genuine row cannot be replayed. */
export const UNIQUE_COLUMN: Record<Log, string> = { issuance_history: 'request_id', staff_log: 'entry_id' };
