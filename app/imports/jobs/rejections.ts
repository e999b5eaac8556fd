import type { Knex } from 'knex';
import { printable } from '../../identifiers/text';
import { textOf, type Row } from '../readers/table';
import type { OpenFile } from '../import-file';
import type { RowRemarks } from '../report';

export interface Rejection extends RowRemarks {
  cells: string[];
}

async function* eachRow({ table, layout }: OpenFile): AsyncGenerator<Row, undefined> {
  for await (const rows of table.rows(layout.firstLine)) yield* rows;
  return undefined;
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
      const cells = Array.from(row?.cells ?? [], (cell) => printable(textOf(cell)));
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
