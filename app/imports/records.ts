import { Malformed } from '../identifiers/parsed';
import type { Remark } from '../registry/cards/checks';
import { cleanCell } from './cells';
import type { LaidOutTable } from './layout/find-layout';
import { furnitureTest } from './layout/row-kinds';
import { shiftCheck } from './layout/shifted-rows';
import type { Cell, RawCell, Row } from './readers/table';

/** A row's cells by field, cleaned. A field that the row does not mention is missing, and an empty one is `''`. */
export interface FileRecord<Field extends string = string> {
  line: number;
  values: Partial<Record<Field, Cell>>;
  /** Why the record's values cannot be trusted. */
  damage?: Remark[];
}

export type Records<Field extends string> = AsyncIterable<FileRecord<Field>[]> | Iterable<FileRecord<Field>[]>;

/** The one way for a cell to enter a record, from a file or a live update. A field keeps its first filled value. */
export function putCell<Field extends string>(record: FileRecord<Field>, field: Field, raw: RawCell): void {
  if (record.values[field]) return;
  const cell = cleanCell(raw);
  if (cell instanceof Malformed) (record.damage ??= []).push({ field, text: cell.text });
  else if (cell !== undefined) record.values[field] = cell;
}

/** The table's data rows as records, in chunks. */
export async function* recordsOf<Field extends string>(file: LaidOutTable): AsyncGenerator<FileRecord<Field>[]> {
  const { table, layout, topRows, bodyRows } = file;
  const mapped = layout.columns
    .flatMap(({ field, preference = 0 }, index) => (field ? [{ field: field as Field, index, preference }] : []))
    .sort((one, other) => one.preference - other.preference);
  const whenMissing = table.missingCell === 'absent' ? undefined : '';
  const shiftIn = table.missingCell === 'damage' ? shiftCheck(layout.columns, bodyRows) : undefined;
  const isFurniture = furnitureTest(topRows);

  function recordOf({ line, cells, damage }: Row): FileRecord<Field> {
    const record: FileRecord<Field> = { line, values: {}, damage: undefined };
    for (const { field, index } of mapped) putCell(record, field, cells[index] ?? whenMissing);
    const text = damage ?? shiftIn?.(cells);
    if (text) record.damage = [{ text }];
    return record;
  }

  for await (const rows of table.rows(layout.firstLine)) {
    const records: FileRecord<Field>[] = [];
    for (const row of rows) {
      const record = recordOf(row);
      if (row.damage || !isFurniture(row, record.values)) records.push(record);
    }
    yield records;
  }
}
