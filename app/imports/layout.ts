import { printable } from '../identifiers/text';
import { FIELD_WITH_FALLBACKS, fieldsOf, headingKey, recognise } from './columns';
import { fileError } from './file-errors';
import { textOf, type Row, type Source, type Table } from './readers/table';
import type { ImportKind, ImportOptions } from './report';

export interface Column {
  /** The column's number, from 1, where it has no heading. */
  heading: string;
  /** `undefined` for a column that is ignored. */
  field?: string;
  preference?: number;
}

/** How a file was understood. */
export interface Layout {
  format: Source['format'];
  encoding?: string;
  sheet?: string;
  hasHeader: boolean;
  columns: Column[];
  /** The line on which the data begin. */
  firstLine: number;
  firstRows: string[][];
}

/** A header is looked for among this many filled rows, below any titles. */
const HEAD_ROWS = 30;
const SHOWN_ROWS = 5;

const isFilled = (row: Row): boolean => row.cells.some((cell) => textOf(cell).trim() !== '');
const textsOf = (row: Row): string[] =>
  Array.from(row.cells, (cell) => printable(textOf(cell).replace(/\s+/g, ' ').trim()));

async function headOf(table: Table): Promise<Row[]> {
  const head: Row[] = [];
  for await (const rows of table.rows()) {
    head.push(...rows.filter(isFilled).slice(0, HEAD_ROWS));
    if (head.length >= HEAD_ROWS) break;
  }
  return head;
}

function chosenField(heading: string, index: number, chosen: ImportOptions['columns'] = {}): string | undefined {
  const key = headingKey(heading);
  return Object.entries(chosen).find(([name]) => name === String(index + 1) || (key && headingKey(name) === key))?.[1];
}

/** The row that names the most columns. One known word alone may be a title, or a patient called Пациент. */
function findHeader(kind: ImportKind, head: Row[], { columns = {} }: ImportOptions): Row | undefined {
  const chosen = Object.keys(columns)
    .filter((name) => !/^\d+$/.test(name))
    .map(headingKey);
  const scores = head.map(
    (row) => textsOf(row).filter((text) => chosen.includes(headingKey(text)) || recognise(kind, text)).length,
  );
  const best = Math.max(0, ...scores);
  return best >= 2 ? head[scores.indexOf(best)] : undefined;
}

function mapColumns(kind: ImportKind, headings: string[], options: ImportOptions): Column[] {
  const chosenFields = Object.values(options.columns ?? {});
  return headings.map((heading, index) => {
    const chosen = chosenField(heading, index, options.columns);
    const recognised = recognise(kind, heading);
    const found = chosen === undefined && !chosenFields.includes(recognised?.field ?? '') ? recognised : undefined;
    return { heading: heading || String(index + 1), ...(chosen ? { field: chosen } : found) };
  });
}

async function layoutOf(kind: ImportKind, source: Source, table: Table, options: ImportOptions): Promise<Layout> {
  const head = await headOf(table);
  const header = table.headings || options.noHeader ? undefined : findHeader(kind, head, options);
  // Columns that were all mapped by number may stand under headings that mean nothing to us.
  const headerRow = header ?? (options.columns && !options.noHeader && !table.headings ? head[0] : undefined);
  const width = Math.max(0, ...head.map((row) => row.cells.length));
  const headings = table.headings ?? (headerRow ? textsOf(headerRow) : Array<string>(width).fill(''));
  const firstLine = (headerRow?.line ?? 0) + 1;
  return {
    format: source.format,
    encoding: source.encoding,
    sheet: table.name,
    hasHeader: table.headings !== undefined || headerRow !== undefined,
    columns: mapColumns(kind, headings, options),
    firstLine,
    firstRows: head
      .filter((row) => row.line >= firstLine)
      .slice(0, SHOWN_ROWS)
      .map(textsOf),
  };
}

/** Finds the table, its header and what each column holds. The result can be shown even if it will not do. */
export async function findLayout(
  kind: ImportKind,
  source: Source,
  options: ImportOptions,
): Promise<{ table: Table; layout: Layout }> {
  const { sheet } = options;
  const tables = source.tables.filter(
    ({ name }) => !sheet || name === undefined || name.toLowerCase() === sheet.toLowerCase(),
  );
  const all = [];
  for (const table of tables) all.push({ table, layout: await layoutOf(kind, source, table, options) });

  const withData = all.filter(
    ({ layout }) => layout.firstRows.length > 0 && layout.columns.some((column) => column.field),
  );
  if (withData.length > 1) throw fileError.severalSheets(withData.map(({ table }) => table.name).join(', '));
  const found = withData[0] ?? all[0];
  if (!found) throw sheet ? fileError.noSuchSheet(sheet) : fileError.empty();
  return found;
}

/** Refuses a mapping that names what is not there, or that leaves any doubt about a field's column. */
export function checkLayout(kind: ImportKind, { columns }: Layout, options: ImportOptions): void {
  for (const [name, field] of Object.entries(options.columns ?? {})) {
    if (field && !fieldsOf(kind).includes(field)) throw fileError.noSuchField(field, fieldsOf(kind).join(', '));
    if (!columns.some(({ heading }, index) => chosenField(heading, index, { [name]: field }) !== undefined)) {
      throw fileError.noSuchColumn(name);
    }
  }
  if (!columns.some((column) => column.field)) throw fileError.noHeader();
  for (const column of columns) {
    const first = columns.find((other) => other.field === column.field);
    if (column.field && first && first !== column && column.field !== FIELD_WITH_FALLBACKS[kind]) {
      throw fileError.twoColumns(first.heading, column.heading, column.field);
    }
  }
}
