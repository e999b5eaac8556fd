import type { Text } from '../messages/errors';
import type { Remark } from '../registry/card-checks';
import type { Layout } from './layout';
import { textOf, type Cell, type Row, type Table } from './readers/table';

/** A row's cells by field, trimmed. A field that the row does not mention is missing, and an empty one is `''`. */
export interface FileRecord<Field extends string = string> {
  line: number;
  values: Partial<Record<Field, Cell>>;
  /** Why the record's values cannot be trusted. */
  damage?: Remark[];
}

export type Records<Field extends string> = AsyncIterable<FileRecord<Field>[]> | Iterable<FileRecord<Field>[]>;

function wrongWidth(cells: number, columns: number): Text {
  return {
    ru: `ячеек в строке: ${cells}, а столбцов: ${columns}; значения могли сдвинуться, проверьте разделители и кавычки`,
    en: `the row has ${cells} cells for ${columns} columns, so values may have shifted; check its delimiters and quotes`,
  };
}

/** Undoes what spreadsheets and SQL tools wrap a value in: spaces, `NULL`, a leading apostrophe, `="…"`. */
export function cleaned(cell: Cell): Cell {
  if (typeof cell !== 'string' || /^[\dА-яЁёa-f-]*$/.test(cell)) return cell;
  const text = cell
    .replace(/[\uFEFF\u200B]/g, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^="(.*)"$|^'(\d.*?)'?$|^"([^"]*)"$/, '$1$2$3');
  return text === 'NULL' || text === 'null' || text === '\\N' || text === '\x1A' ? '' : text;
}

/** Rows that belong to a report's layout: blanks, rules, a repeated header, column numbers and totals. */
function isDecoration({ cells }: Row, { columns }: Layout): boolean {
  const texts = cells.map((cell) => textOf(cleaned(cell)));
  const filled = texts.filter((text) => !/^[-=+]*$/.test(text));
  return (
    filled.length === 0 ||
    (filled.length <= 3 &&
      /^(?:итого|всего|total)(?!\p{L})|^\(.*(?:rows?|строк).*\)$|^Completion time/iu.test(filled[0] ?? '')) ||
    texts.every(
      (text, index) =>
        text === String(index + 1) || text === columns[index]?.heading || (!text && !columns[index]?.field),
    )
  );
}

export async function* recordsOf<Field extends string>(
  table: Table,
  layout: Layout,
): AsyncGenerator<FileRecord<Field>[]> {
  const width = layout.columns.length;
  const mapped = layout.columns
    .flatMap(({ field, preference = 0 }, index) => (field ? [{ field: field as Field, index, preference }] : []))
    .sort((one, other) => one.preference - other.preference);
  const needed = Math.max(...mapped.map(({ index }) => index + 1));
  const whenMissing = table.missingCell === 'absent' ? undefined : '';

  function recordOf({ line, cells, damage }: Row): FileRecord<Field> {
    const values: FileRecord<Field>['values'] = {};
    for (const { field, index } of mapped) values[field] ||= cleaned(cells[index] ?? whenMissing);
    const shifted =
      cells.length < needed || (cells.length > width && cells.slice(width).some((cell) => textOf(cell).trim() !== ''));
    const text = damage ?? (shifted && table.missingCell === 'damage' ? wrongWidth(cells.length, width) : undefined);
    return { line, values, damage: text && [{ text }] };
  }

  // A date in a full row marks it as data, which spares nearly all rows the closer look.
  const isData = (row: Row): boolean =>
    (row.cells.length >= needed && row.cells.some((cell) => /\d{4}[-.]\d\d|\d\d\.\d{4}/.test(textOf(cell)))) ||
    !isDecoration(row, layout);

  for await (const rows of table.rows(layout.firstLine)) yield rows.filter(isData).map(recordOf);
}
