import type { Knex } from 'knex';
import { copyRows, type CopyValue } from '../../../db/copy';
import { KEY_FIELDS, KEY_SOURCES, TEXT_FIELDS, type CardKeys, type TextField } from '../../registry/card';
import type { Remark } from '../../registry/card-checks';
import { GIVEN, type CardRow } from './card-row';

/**
 * An import works in temporary tables, so that its memory does not grow with the file, and touches `cards` last.
 *
 *   import_rows      every row of the file
 *   import_rejected  the lines that will not be taken, and why
 *   import_places    the person and the card of each line that will
 */
const CREATE = `
  create temp table import_rows (
    line integer, given integer, mkab uuid, stated_person uuid, lpu_id integer, birthday date, closed boolean,
    problems json, problems_if_new json,
    ${[...KEY_FIELDS, ...TEXT_FIELDS].map((field) => `${field} text collate "C"`).join(', ')}
  ) on commit drop;
  create temp table import_rejected (line integer, problems json, other_line integer, field text) on commit drop;
  create temp table import_places (line integer, card uuid, person uuid, lpu_id integer, stated_person uuid) on commit drop`;

export function givenBits(column: TextField | keyof CardKeys): number {
  const sources = column in KEY_SOURCES ? KEY_SOURCES[column as keyof CardKeys] : [column as TextField];
  return sources.reduce((bits, field) => bits | GIVEN[field], 0);
}

/** What the card `c` holds once the row `r` is applied: a new value replaces the old, and an absent one leaves it. */
export function merged(column: TextField | keyof CardKeys): string {
  return `case when r.given & ${givenBits(column)} <> 0 then r.${column} else c.${column} end`;
}

const asJson = (remarks: Remark[]): string | null => (remarks.length > 0 ? JSON.stringify(remarks) : null);

function valuesOf(row: CardRow, today: string): CopyValue[] {
  const values: CopyValue[] = [
    row.line,
    row.given,
    row.mkab ?? null,
    row.person ?? null,
    row.lpuId ?? null,
    row.birthday ?? null,
    typeof row.closed === 'string' ? row.closed <= today : (row.closed ?? null),
    asJson(row.problems),
    asJson(row.problemsIfNew),
  ];
  for (const field of KEY_FIELDS) values.push(row.keys[field]);
  for (const field of TEXT_FIELDS) values.push(row.texts[field]);
  return values;
}

export async function stage(trx: Knex.Transaction, chunks: AsyncIterable<CardRow[]>, today: string): Promise<void> {
  async function* values(): AsyncGenerator<CopyValue[][]> {
    for await (const rows of chunks) yield rows.map((row) => valuesOf(row, today));
  }
  await trx.raw(CREATE);
  await copyRows(trx, 'import_rows', values());
  await trx.raw('analyze import_rows (line, given, mkab, stated_person, lpu_id, problems, problems_if_new)');
}
