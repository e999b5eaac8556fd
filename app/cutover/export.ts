import type { LpuIndex } from '../registry/lpus/lpu';
import type { Clock } from '../time/clock';
import type { ComparisonFilter, ComparisonRow, Results } from './results';

type Read = (row: ComparisonRow, clock: Clock, lpus: LpuIndex) => string | number | null | undefined;

/** The keys of a JSON line and the columns of the CSV. Programs read them, so only add to the end. */
const FIELDS: Record<string, Read> = {
  time: ({ history }, clock) => clock.iso(new Date(history.at)),
  result: (row) => row.result,
  cause: (row) => row.cause || null,
  login: ({ history }) => history.login,
  application: ({ history }) => history.application,
  tokenType: ({ history }) => history.token_type,
  host: ({ target }, _clock, lpus) => lpus.hostById(Number(target))?.name,
  lpu: ({ history }) => history.lpu_guid,
  method: ({ history }) => history.method,
  policy: ({ history }) => history.policy_masked,
  snils: ({ history }) => history.snils_masked,
  document: ({ history }) => history.document_masked,
  vendorStatus: ({ history }) => history.status,
  vendorCode: (row) => row.vendor_refusal.split('/')[1],
  vendorMkab: ({ history }) => history.card_guid,
  vendorPerson: ({ history }) => history.person_guid,
  ourStatus: (row) => Number(row.our_refusal?.split('/')[0] ?? 200),
  ourCode: (row) => row.our_refusal?.split('/')[1],
  ourReason: (row) => row.our_reason,
  ourMkab: (row) => row.our_card,
  ourPerson: (row) => row.our_person,
  requestId: (row) => row.request_id,
};

export const COMPARISON_FIELDS = Object.keys(FIELDS);

export function comparisonRecord(...given: Parameters<Read>): object {
  return Object.fromEntries(Object.entries(FIELDS).map(([name, read]) => [name, read(...given) ?? null]));
}

/** Oldest first. No connection is held while the reader is slow. */
export async function* allComparisons(results: Results, filter: ComparisonFilter): AsyncGenerator<ComparisonRow[]> {
  let rows: ComparisonRow[] = [];
  while ((rows = await results.find(filter, { order: 'asc', past: rows.at(-1)?.id, limit: 1000 })).length > 0)
    yield rows;
}
