import { message } from '../../messages';
import type { Text } from '../../messages/errors';
import { cleanText } from '../cells';
import type { RawCell } from '../readers/table';
import type { Column } from './mapping';
import { holdsValues, looksLikeDate, type TextRow } from './row-kinds';

/** Some programs end each row with a delimiter, or leave off the last empty cells, and then do so in every row. */
function usualWidth(firstRows: TextRow[], columns: number): number {
  const widths = firstRows.filter(holdsValues).map(({ texts }) => texts.length);
  return widths.length < 2 || widths.includes(columns) ? columns : Math.min(...widths);
}

/** Makes the check of a text file's row for a delimiter too many or too few, as an unquoted address has. */
export function shiftCheck(columns: Column[], firstRows: TextRow[]): (cells: RawCell[]) => Text | undefined {
  const width = columns.length;
  const usual = usualWidth(firstRows, width);
  const needed = columns.findLastIndex(({ field }) => field) + 1;
  const birthdayAt = columns.findIndex(({ field }) => field === 'birthday');
  // A shift that begins before the birthday puts something else in its place. One that begins after it leaves no sign.
  const mayShiftUnseen = columns.slice(birthdayAt + 1, needed).some(({ field }) => !field);

  function isShifted(cells: RawCell[]): boolean {
    if (cells.length < needed || cells.slice(width).some((cell) => cleanText(cell) !== '')) return true;
    if (cells.length === usual) return false;
    return mayShiftUnseen || (birthdayAt >= 0 && !looksLikeDate(cleanText(cells[birthdayAt])));
  }
  return (cells) =>
    cells.length !== width && isShifted(cells) ? message('cell.wrongWidth', { cells: cells.length, width }) : undefined;
}
