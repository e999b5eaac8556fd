import type { Clock } from '../time/clock';
import { BYTE_ORDER_MARK, spreadsheetLines } from '../csv/spreadsheet';
import type { HistoryRow } from './entry';

/** The keys of a JSON line and the columns of the command line's CSV. Programs read them, so only add to the end. */
export const EXPORT_FIELDS = [
  'id',
  'time',
  'outcome',
  'reason',
  'status',
  'login',
  'application',
  'tokenType',
  'lpu',
  'lpuName',
  'mkab',
  'person',
  'method',
  'rule',
  'userLpu',
  'userGuid',
  'address',
  'policy',
  'snils',
  'document',
  'requestId',
  'jti',
  'freshness',
  'answeredBy',
] as const;

export type ExportRecord = Record<(typeof EXPORT_FIELDS)[number], string | number | null>;

export function exportRecord(row: HistoryRow, clock: Clock): ExportRecord {
  return {
    id: row.id,
    time: clock.iso(row.at),
    outcome: row.outcome,
    reason: row.reason,
    status: row.status,
    login: row.login,
    application: row.application,
    tokenType: row.token_type,
    lpu: row.lpu_guid,
    lpuName: row.lpu_name,
    mkab: row.card_guid,
    person: row.person_guid,
    method: row.method,
    rule: row.rule,
    userLpu: row.doctor_lpu_guid,
    userGuid: row.doctor_guid,
    address: row.address,
    policy: row.policy_masked,
    snils: row.snils_masked,
    document: row.document_masked,
    requestId: row.request_id,
    jti: row.jti,
    freshness: row.freshness,
    answeredBy: row.answered_by ?? 'ours',
  };
}

export async function* asJsonLines<Row>(
  chunks: AsyncIterable<Row[]>,
  recordOf: (row: Row) => object,
): AsyncGenerator<string> {
  for await (const rows of chunks) yield rows.map((row) => `${JSON.stringify(recordOf(row))}\n`).join('');
}

/** `header` names the fields of a record, in their order. */
export async function* asCsv<Row>(
  chunks: AsyncIterable<Row[]>,
  header: readonly string[],
  recordOf: (row: Row) => object,
): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + spreadsheetLines([header]);
  for await (const rows of chunks) yield spreadsheetLines(rows.map((row): unknown[] => Object.values(recordOf(row))));
}
