import type { RawCell, Row } from './table';
import type { PackedFile } from './zip';

/** The cells that are merged downwards, by the row in which each begins. */
export type Merges = Map<number, { column: number; lastLine: number }[]>;

const MERGE = /mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})["']/g;
const LONGEST_MERGE = 40;

/** From a reference such as `AB12` to a place in the row, from 0. */
export function columnOf(reference: string): number {
  let column = 0;
  for (const letter of reference.replace(/\d+/, '')) column = column * 26 + parseInt(letter, 36) - 9;
  return column - 1;
}

/** A sheet lists its merges after its rows. Searching its text for them is far quicker than parsing it twice. */
export async function findMerges(sheet: PackedFile): Promise<Merges> {
  const merges: Merges = new Map();
  let carried = '';
  for await (const bytes of sheet.read()) {
    const text = carried + bytes.toString('latin1');
    for (const [, letters = '', first, last] of text.matchAll(MERGE)) {
      const [firstLine, lastLine] = [Number(first), Number(last)];
      if (lastLine <= firstLine) continue;
      merges.set(firstLine, [...(merges.get(firstLine) ?? []), { column: columnOf(letters), lastLine }]);
    }
    // A merge may straddle two pieces. Finding one twice does no harm.
    carried = text.slice(-LONGEST_MERGE);
  }
  return merges;
}

/** Makes the function that gives each row, in turn, the values that it shows but only the row above stores. */
export function mergeFiller(merges: Merges): (row: Row) => void {
  let open: { column: number; lastLine: number; cell: RawCell }[] = [];
  return ({ line, cells }) => {
    open = open.filter(({ lastLine }) => lastLine >= line);
    for (const { column, cell } of open) {
      while (cells.length < column) cells.push('');
      cells[column] ||= cell;
    }
    for (const merge of merges.get(line) ?? []) {
      if (cells[merge.column]) open.push({ ...merge, cell: cells[merge.column] });
    }
  };
}
