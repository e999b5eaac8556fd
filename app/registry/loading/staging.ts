// A load works in temporary tables, so that its memory does not grow with its input:
//
//   staged_rows     every record, in the shape of the new card that it would be
//   rejected_rows   the lines that will not be taken, and why
//   row_places      the card of each line, but for lines that are simply a new card under their own `guid`
//   replaced_cards  the made-up cards that a real one replaces
import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import type { Guid } from '../../identifiers/guid';
import type { Remark } from '../cards/checks';
import { CARD_FIELDS, patched, type CardValues } from '../cards/values';
import { DERIVED_COLUMNS, derivedValues, newGuid } from '../changes/drafts';
import type { MatchedRow } from '../rules/matchable';
import { foldFirstName } from '../rules/stand-ins';
import type { Statement } from '../cards/statements';
import type { CardRecord, RowRemarks } from './record';

/** What only some records have. */
interface Extras extends Pick<CardRecord, 'former'>, Pick<Statement, 'policySeries' | 'documentSeries'> {
  problemsIfNew?: Remark[];
}

export interface StagedRow {
  line: number;
  guid: Guid;
  named_by: MatchedRow['namedBy'];
  /** A bit for each of `STATEMENT_FIELDS` that the record mentions. */
  mentioned: number;
  stated: Partial<CardValues>;
  extras: Extras | null;
}

/** The columns of `StagedRow`, of the row `r`. */
export const STAGED_ROW = `json_build_object(
  'line', r.line, 'guid', r.guid, 'named_by', r.named_by, 'mentioned', r.mentioned, 'stated', r.stated, 'extras', r.extras)`;

export const NOT_REJECTED = 'not exists (select from rejected_rows where line = r.line)';

const STATEMENT_FIELDS = [...CARD_FIELDS, 'policySeries', 'documentSeries'] as const;
export const mentionBit = (field: keyof Statement): number => 1 << STATEMENT_FIELDS.indexOf(field);

export const STAGING_TABLES = 'staged_rows, rejected_rows, row_places, replaced_cards';
const CREATE_TABLES = `
  create temp table staged_rows on commit drop as
    select ${DERIVED_COLUMNS.join(', ')}, 0 as line, 0 as mentioned, guid, person_guid, true as warned, true as complete,
      name_key as named_by, name_key as first_name, stated, stated as extras, stated as problems
    from cards with no data;
  create temp table rejected_rows (line integer, remarks json) on commit drop;
  create temp table row_places (line integer, card uuid, settled boolean) on commit drop;
  create temp table replaced_cards (card uuid, successor uuid) on commit drop`;

function extrasOf({ statement, former, problemsIfNew }: CardRecord): string | null {
  // Beside its number a series is part of `stated`.
  const policySeries = statement.policy === undefined ? statement.policySeries : undefined;
  const documentSeries = statement.document === undefined ? statement.documentSeries : undefined;
  if (!former && !policySeries && !documentSeries && problemsIfNew.length === 0) return null;
  return JSON.stringify({ former, policySeries, documentSeries, problemsIfNew } satisfies Extras);
}

function stagedValues(record: CardRecord, today: string): CopyValue[] {
  const { statement, keys, problems } = record;
  const stated = patched({}, statement);
  let mentioned = 0;
  STATEMENT_FIELDS.forEach((field, bit) => {
    if (statement[field] !== undefined) mentioned |= 1 << bit;
  });
  const values = derivedValues(stated, keys, today);
  values.push(
    record.line,
    mentioned,
    record.mkab ?? record.guidIfNew ?? newGuid(),
    stated.personGuid ?? newGuid(),
    record.warnings.length > 0,
    record.problemsIfNew.length === 0,
    record.mkab ? 'mkab' : record.guidIfNew ? 'key' : 'us',
    keys.name && foldFirstName(keys.name),
    JSON.stringify(stated),
    extrasOf(record),
    problems.length > 0 ? JSON.stringify(problems) : null,
  );
  return values;
}

export function statementOf({ stated, mentioned, extras }: StagedRow): Statement {
  const given: Statement = { ...stated, policySeries: extras?.policySeries, documentSeries: extras?.documentSeries };
  const fields = STATEMENT_FIELDS.filter((_, bit) => mentioned & (1 << bit));
  return Object.fromEntries(fields.map((field) => [field, given[field] ?? null]));
}

export async function stage(
  trx: Knex.Transaction,
  chunks: AsyncIterable<CardRecord[]> | Iterable<CardRecord[]>,
  today: string,
): Promise<void> {
  async function* values(): AsyncGenerator<CopyValue[][]> {
    for await (const records of chunks) yield records.map((record) => stagedValues(record, today));
  }
  await trx.raw(CREATE_TABLES);
  await copyRows(trx, 'staged_rows', values());
  await trx.raw('analyze staged_rows (line, guid, named_by, lpu_id, birthday, first_name, complete)');
}

export async function reject(trx: Knex.Transaction, rows: readonly RowRemarks[]): Promise<void> {
  if (rows.length === 0) return;
  await copyRows(trx, 'rejected_rows', [rows.map(({ line, remarks }) => [line, JSON.stringify(remarks)])]);
}
