import { format, isDateFormat } from 'numfmt';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { textOf, type Cell, type Row, type Source } from './table';
import { readWorkbook, richText, type Workbook } from './xlsx-workbook';
import { parseXml } from './xml-events';
import { openZip, type Zip } from './zip';

const DAYS_FROM_1900_TO_1904 = 1462;
/** What Excel itself can show as a date: 1900 to 9999. */
const LAST_SERIAL_DAY = 2_958_465;

function numberCell(value: string, pattern: string, { from1904 }: Workbook): Cell {
  const number = Number(value);
  if (isDateFormat(pattern) && number >= 1 && number <= LAST_SERIAL_DAY) {
    return format('yyyy-mm-dd', Math.floor(number + 1e-8) + (from1904 ? DAYS_FROM_1900_TO_1904 : 0));
  }
  const digits = /^\d+$/.test(value) || !Number.isInteger(number) ? value : BigInt(number).toString();
  // A format such as 000-000-000 00 states the length, and so the leading zeros, for certain.
  const places = /^[0\s\\"()-]+$/.test(pattern) ? pattern.replace(/[^0]/g, '').length : 0;
  const padded = /^\d+$/.test(digits) ? digits.padStart(places, '0') : digits;
  return places > 1 && places >= digits.length && digits.length <= 15 ? padded : { digits: padded };
}

function cellOf(value: string, { t: type = 'n', s: style }: Partial<Record<string, string>>, workbook: Workbook): Cell {
  if (type === 's') return workbook.sharedTexts[Number(value)] ?? '';
  if (type !== 'n' || value === '') return value;
  return numberCell(value, workbook.formats[Number(style ?? 0)] ?? 'General', workbook);
}

/** From a reference such as `AB12` to a place in the row, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (const letter of reference.replace(/\d+/, '')) column = column * 26 + parseInt(letter, 36) - 9;
  return column - 1;
}

async function* rowsOf(zip: Zip, part: string, workbook: Workbook, fromLine: number): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let [column, length] = [-1, 0];
  let cell: Partial<Record<string, string>> = {};

  function put(value: Cell): void {
    length += textOf(value).length;
    if (length > LIMITS.rowLength || column >= LIMITS.columns) throw fileError.rowTooLong(row.line);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = value;
  }

  const inline = richText('is', put);
  const parsing = parseXml(zip.read(part), 'XLSX', {
    open(name, attributes, line) {
      if (name === 'row') {
        row = { line: Math.max(Number(attributes.r) || 0, row.line + 1), cells: [] };
        [column, length] = [-1, 0];
      } else if (name === 'c') {
        cell = attributes;
        column = attributes.r ? columnOf(attributes.r) : column + 1;
      } else inline.open(name, attributes, line);
    },
    close(name, text) {
      if (name === 'v') put(cellOf(text, cell, workbook));
      else if (name !== 'row') inline.close(name, text);
      else if (row.line >= fromLine) rows.push(row);
    },
  });
  while (!(await parsing.next()).done) yield rows.splice(0);
}

export async function openXlsx(path: string): Promise<Source> {
  const zip = await openZip(path);
  const workbook = await readWorkbook(zip).catch((error: unknown) => {
    zip.close();
    throw error;
  });
  return {
    format: 'xlsx',
    tables: workbook.sheets.map(({ name, part }) => ({
      name,
      missingCell: 'empty',
      rows: (fromLine = 1) => rowsOf(zip, part, workbook, fromLine),
    })),
    close: () => zip.close(),
  };
}
