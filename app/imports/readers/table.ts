import { Malformed } from '../../identifiers/parsed';
import type { Text } from '../../messages/errors';

/** A value that its file stored as a number, and that may therefore have lost leading zeros or last digits. */
export interface NumberCell {
  digits: string;
}

/** `undefined` is a value that the record does not mention, which is not the same as an empty one. */
export type Cell = string | NumberCell | undefined;

/** A cell as a reader found it. `Malformed` says why its value could not be read, which never makes it empty. */
export type RawCell = Cell | Malformed;

export interface Row {
  /** Where a person would look for it: a line of text, a row of a sheet, a record of a DBF. */
  line: number;
  cells: RawCell[];
  /** Set if the row's shape shows that its cells cannot be trusted. */
  damage?: Text;
}

/** What every reader makes of its format. */
export interface Table {
  format: 'text' | 'xlsx' | 'dbf' | 'xml';
  encoding?: string;
  /** The name of a sheet, or of a file in an archive. */
  name?: string;
  /** Set by formats that name their columns outside the rows. */
  headings?: string[];
  /** What it means if a row has no cell for a column: a cut row in text, an empty cell in a sheet, silence in XML. */
  missingCell: 'damage' | 'empty' | 'absent';
  /** Reads afresh on each call, in chunks. */
  rows(fromLine?: number): AsyncIterable<Row[]>;
}

/** An open file. A workbook or an archive may hold several tables. */
export interface TableFile {
  tables: Table[];
  close?(): Promise<void> | void;
}

/** Stands for a cell that could not be read. It is Excel's own mark, so it is refused again if it is loaded. */
export const UNREADABLE = '#N/A';

export function textOf(cell: RawCell): string {
  if (typeof cell !== 'object') return cell ?? '';
  return cell instanceof Malformed ? UNREADABLE : cell.digits;
}
