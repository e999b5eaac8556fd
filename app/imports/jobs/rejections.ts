import type { Knex } from 'knex';
import { NOT_MENTIONED } from '../cells';
import type { OpenFile } from '../import-file';
import { shiftCheck } from '../layout/shifted-rows';
import { textOf, UNREADABLE, type Row } from '../readers/table';
import type { RowRemarks } from '../report';

export interface Rejection extends RowRemarks {
  cells: string[];
}

declare module 'knex/types/tables' {
  interface Tables {
    import_rejections: { import_id: number; line: number; problems: Rejection['remarks']; cells: string[] };
  }
}

async function* eachRow({ table, layout }: OpenFile): AsyncGenerator<Row, undefined> {
  for await (const rows of table.rows(layout.firstLine)) yield* rows;
  return undefined;
}

/** A row's cells as text that will mean the same if it is loaded again uncorrected. */
function cellsToSave({ cells }: Row, { table, layout, bodyRows }: OpenFile): string[] {
  const isShifted = table.missingCell === 'damage' && shiftCheck(layout.columns, bodyRows)(cells) !== undefined;
  const width = layout.columns.length;
  const missing = { absent: NOT_MENTIONED, damage: isShifted ? UNREADABLE : '', empty: '' }[table.missingCell];
  return Array.from({ length: Math.max(width, cells.length) }, (_empty, index) => {
    const cell = cells[index];
    if (cell === undefined) return missing;
    // An empty cell too many is all that shows some rows to be shifted.
    if (index >= width && isShifted) return textOf(cell) || UNREADABLE;
    // PostgreSQL's JSON takes neither NUL nor half of a surrogate pair.
    return textOf(cell)
      .replace(/\0+$/, '')
      .replace(/[\0\p{Cs}]/gu, '\uFFFD');
  });
}

/** Saves rejected rows with their cells, which it finds by reading the file once more, in step with them. */
export function rejectionSaver(db: Knex, id: number, file: OpenFile): (rejected: RowRemarks[]) => Promise<void> {
  const rows = eachRow(file);
  let row: Row | undefined;
  return async (rejected) => {
    const saved = [];
    for (const { line, remarks } of rejected) {
      do row = row && row.line >= line ? row : (await rows.next()).value;
      while (row && row.line < line);
      const cells = row ? cellsToSave(row, file) : [];
      saved.push({ import_id: id, line, problems: remarks, cells });
    }
    const sql = 'insert into import_rejections select * from json_populate_recordset(null::import_rejections, ?)';
    await db.raw(sql, [JSON.stringify(saved)]);
  };
}

export async function readRejections(db: Knex, id: number, afterLine: number, limit: number): Promise<Rejection[]> {
  return db('import_rejections')
    .where({ import_id: id })
    .where('line', '>', afterLine)
    .orderBy('line')
    .limit(limit)
    .select<Rejection[]>('line', 'problems as remarks', 'cells');
}
