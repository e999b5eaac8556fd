import type { Text } from '../../messages/errors';

/** A value that its file stored as a number, and that may therefore have lost leading zeros or last digits. */
export interface NumberCell {
  digits: string;
}

/** `undefined` is a value that the record does not mention, which is not the same as an empty one. */
export type Cell = string | NumberCell | undefined;

export interface Row {
  /** Where a person would look for it: a line of text, a row of a sheet, a record of a DBF. */
  line: number;
  cells: Cell[];
  /** Set if the row's shape shows that its cells cannot be trusted. */
  damage?: Text;
}

export interface Table {
  name?: string;
  /** Set by formats that name their columns outside the rows. */
  headings?: string[];
  /** What it means if a row has no cell for a column: a cut row in text, an empty cell in a sheet, silence in XML. */
  missingCell: 'damage' | 'empty' | 'absent';
  /** Reads afresh on each call, in chunks. */
  rows(fromLine?: number): AsyncIterable<Row[]>;
}

/** What every reader makes of its format. */
export interface Source {
  format: 'text' | 'xlsx' | 'dbf' | 'xml';
  encoding?: string;
  tables: Table[];
  close?(): void;
}

export function textOf(cell: Cell): string {
  return typeof cell === 'object' ? cell.digits : (cell ?? '');
}
