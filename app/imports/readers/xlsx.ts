import { fileError } from '../file-errors';
import { isRowTooLong, LIMITS } from '../limits';
import { textOf, type RawCell, type Row, type TableFile } from './table';
import { cellOf, type StoredCell } from './xlsx-cells';
import { columnOf, findMerges, mergeFiller } from './xlsx-merges';
import { readWorkbook, richText, WORKBOOK_PART, type Workbook } from './xlsx-workbook';
import { parseXml } from './xml-events';
import { asText, findFile, unpackedSize, type Zip } from './zip';

async function* rowsOf(zip: Zip, part: string, workbook: Workbook, fromLine: number): AsyncGenerator<Row[]> {
  const sheet = findFile(zip, part);
  if (!sheet) throw fileError.damaged('XLSX', `it lacks ${part}`);
  const fillMerged = mergeFiller(await findMerges(sheet));
  const rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let rowText = '';
  let column = -1;
  let cell: StoredCell = { type: 'n', style: 0, hasFormula: false };

  function put(value: RawCell): void {
    // Empty cells are stored for their formatting, sometimes as far as the sheet's last column.
    if (value === '') return;
    rowText += textOf(value);
    if (isRowTooLong(rowText) || column >= LIMITS.columns) throw fileError.rowTooLong(row.line);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  }

  const inline = richText('is', (text) => {
    cell.type = 'str';
    cell.value = text;
  });
  const parsing = parseXml(asText(sheet), 'XLSX', {
    open(name, attributes, line) {
      if (name === 'row') {
        row = { line: Math.max(Number(attributes.r) || 0, row.line + 1), cells: [] };
        rowText = '';
        column = -1;
      } else if (name === 'c') {
        cell = { type: attributes.t ?? 'n', style: Number(attributes.s ?? 0), hasFormula: false };
        column = attributes.r ? columnOf(attributes.r) : column + 1;
        if (!(column >= 0)) throw fileError.damaged('XLSX', `a cell of row ${row.line} has no valid address`);
      } else inline.open(name, attributes, line);
    },
    close(name, text) {
      if (name === 'v') cell.value = text;
      else if (name === 'f') cell.hasFormula = true;
      else if (name === 'c') put(cellOf(cell, workbook));
      else if (name !== 'row') inline.close(name, text);
      else {
        fillMerged(row);
        if (row.line >= fromLine) rows.push(row);
      }
    },
  });
  while (!(await parsing.next()).done) yield rows.splice(0);
}

export function isWorkbook(zip: Zip): boolean {
  return findFile(zip, WORKBOOK_PART) !== undefined;
}

export async function openXlsx(zip: Zip): Promise<TableFile> {
  if (unpackedSize(zip.files) > LIMITS.unpackedBytes) throw fileError.unpacksTooLarge(LIMITS.unpackedBytes);
  const workbook = await readWorkbook(zip);
  return {
    tables: workbook.sheets.map(({ name, part }) => ({
      format: 'xlsx',
      name,
      missingCell: 'empty',
      rows: (fromLine = 1) => rowsOf(zip, part, workbook, fromLine),
    })),
    close: () => zip.close(),
  };
}
