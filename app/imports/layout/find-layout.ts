import { fileError } from '../file-errors';
import type { TableFile, Table } from '../readers/table';
import type { ImportKind, ImportOptions } from '../report';
import { findHeading } from './heading';
import { columnWarnings, type ColumnWarning } from './ignored-columns';
import { mapColumns, type Column } from './mapping';
import { asTextRow, holdsValues, isBlank, isColumnNumbers, looksLikeDate, type TextRow } from './row-kinds';

/** How a file was understood. It is stored with the import, and shown to the user. */
export interface Layout {
  format: Table['format'];
  encoding?: string;
  sheet?: string;
  hasHeader: boolean;
  columns: Column[];
  warnings?: ColumnWarning[];
  /** The line on which the data begin. */
  firstLine: number;
  firstRows: string[][];
}

export interface LaidOutTable {
  table: Table;
  layout: Layout;
  /** The titles and the heading. */
  topRows: TextRow[];
  /** The first of the other filled rows. */
  bodyRows: TextRow[];
}

/** A heading is looked for among this many filled rows, below any titles. */
const HEAD_ROWS = 30;
const SHOWN_ROWS = 5;

async function headOf(table: Table): Promise<TextRow[]> {
  const head: TextRow[] = [];
  for await (const rows of table.rows()) {
    for (const row of rows) {
      const texts = asTextRow(row);
      if (!isBlank(texts) && head.push(texts) === HEAD_ROWS) return head;
    }
  }
  return head;
}

/** Sorting a sheet can leave its heading in the middle. The patients above it are no titles. */
function isPatient({ texts }: TextRow, columns: Column[]): boolean {
  const birthday = texts[columns.findIndex(({ field }) => field === 'birthday')] ?? '';
  const others = texts.filter((text, index) => columns[index]?.field && text !== birthday);
  return /^\d/.test(birthday) && looksLikeDate(birthday) && holdsValues({ line: 0, texts: others });
}

/** With no heading to count, a text file is as wide as most of its rows: a wider one may have shifted. */
function widthOf({ missingCell }: Table, head: TextRow[]): number {
  const widths = head.map(({ texts }) => texts.length).sort((one, other) => one - other);
  return (missingCell === 'damage' ? widths[Math.floor(widths.length / 2)] : widths.at(-1)) ?? 0;
}

/** The last line of the one-cell titles that a table without a heading begins with. */
function titlesEnd(head: TextRow[]): number {
  const firstData = head.findIndex((row) => holdsValues(row) || row.texts.filter(Boolean).length > 1);
  return head[firstData - 1]?.line ?? 0;
}

async function layOut(kind: ImportKind, table: Table, options: ImportOptions): Promise<LaidOutTable> {
  const head = await headOf(table);
  const mapped = Object.keys(options.columns ?? {});
  const heading = table.headings || options.noHeader ? undefined : findHeading(kind, head, mapped);
  const columns = mapColumns(
    kind,
    table.headings ?? heading?.names ?? Array<string>(widthOf(table, head)).fill(''),
    options,
  );

  const headingEnd = heading?.rows.at(-1)?.line ?? (table.headings || options.noHeader ? 0 : titlesEnd(head));
  const bodyRows = head.filter((row) => row.line > headingEnd || isPatient(row, columns));
  const layout: Layout = {
    format: table.format,
    encoding: table.encoding,
    sheet: table.name,
    hasHeader: table.headings !== undefined || heading !== undefined,
    columns,
    warnings: kind === 'cards' ? columnWarnings(columns) : [],
    firstLine: Math.min(headingEnd + 1, bodyRows[0]?.line ?? Infinity),
    firstRows: bodyRows
      .filter((row) => !isColumnNumbers(row))
      .slice(0, SHOWN_ROWS)
      .map(({ texts }) => texts),
  };
  return { table, layout, topRows: head.filter((row) => !bodyRows.includes(row)), bodyRows };
}

/** A sheet of a packed workbook is called `book.xlsx/Sheet`, and either half names it too. */
function isCalled({ name }: Table, wanted: string): boolean {
  const whole = name?.toLowerCase();
  return whole === undefined || [whole, ...whole.split('/')].includes(wanted.toLowerCase());
}

/** Finds the table, its heading and what each column holds. The result can be shown even if it will not do. */
export async function findLayout(kind: ImportKind, file: TableFile, options: ImportOptions): Promise<LaidOutTable> {
  const { sheet } = options;
  const namesOf = (tables: Table[]): string => tables.map(({ name }) => name).join(', ');
  const all: LaidOutTable[] = [];
  for (const table of file.tables) {
    if (!sheet || isCalled(table, sheet)) all.push(await layOut(kind, table, options));
  }

  const withRows = all.filter(({ layout }) => layout.firstRows.length > 0);
  const withData = withRows.filter(({ layout }) => layout.columns.some((column) => column.field));
  if (withData.length > 1) throw fileError.severalSheets(namesOf(withData.map(({ table }) => table)));
  const found = withData[0] ?? withRows[0] ?? all[0];
  if (!found) throw sheet ? fileError.noSuchSheet(sheet, namesOf(file.tables)) : fileError.empty();
  return found;
}
