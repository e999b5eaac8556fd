import { message } from '../../messages';
import { fileError } from '../file-errors';
import { isRowTooLong, LIMITS } from '../limits';
import { parseCells } from './delimited-cells';
import type { Row } from './table';

/** Takes the next piece of a file's text, and returns the rows that it completes. */
export type RowSplitter = (piece: string, isLast: boolean) => Row[];

/** What some whole lines come to. */
interface Divided {
  rows: Row[];
  nextLine: number;
  /** The lines of a last row whose quote is still open. */
  open: string;
}

const SWALLOWED_ROWS = message('cell.swallowedRows');

export const LINE_END = /\r\n|\n|\r/;
const LINE_WITH_END = /[^\r\n]*(?:\r\n|\n|\r)/g;

const linesOf = (text: string): string[] => text.split(LINE_END).slice(0, -1);

function checkedRow(line: number, text: string, cells: string[]): Row {
  if (isRowTooLong(text) || cells.length > LIMITS.columns) throw fileError.rowTooLong(line);
  return { line, cells, damage: undefined };
}

function plainRows(text: string, firstLine: number, cellsOf: (line: string) => string[]): Divided {
  const rows = linesOf(text).map((line, index) => checkedRow(firstLine + index, line, cellsOf(line)));
  return { rows, nextLine: firstLine + rows.length, open: '' };
}

/** For text in which a row may take several lines, or be left open. */
function multilineRows(text: string, firstLine: number, records: string[][], delimiter: string): Divided {
  const lines = text.match(LINE_WITH_END) ?? [];
  let used = 0;
  const rows = records.map((cells) => {
    const multiline = cells.filter((cell) => LINE_END.test(cell));
    const height = multiline.reduce((sum, cell) => sum + cell.split(LINE_END).length - 1, 1);
    const whole = lines.slice(used, used + height).join('');
    const row = checkedRow(firstLine + used, whole.slice(0, whole.endsWith('\r\n') ? -2 : -1), cells);
    if (multiline.some((cell) => cell.split(delimiter).length >= Math.max(cells.length, 4))) {
      row.damage = SWALLOWED_ROWS;
    }
    used += height;
    return row;
  });
  return { rows, nextLine: firstLine + used, open: lines.slice(used).join('') };
}

function quotedRows(text: string, firstLine: number, delimiter: string): Divided {
  const records = parseCells(text, delimiter);
  const lines = linesOf(text);
  if (records.length !== lines.length) return multilineRows(text, firstLine, records, delimiter);
  const rows = records.map((cells, index) => checkedRow(firstLine + index, lines[index] ?? '', cells));
  return { rows, nextLine: firstLine + rows.length, open: '' };
}

/** Where the last whole line ends. A final CR may be the first half of CRLF, so it waits for what follows. */
function endOfWholeLines(text: string): number {
  const settled = text.endsWith('\r') ? text.slice(0, -1) : text;
  return Math.max(settled.lastIndexOf('\n'), settled.lastIndexOf('\r')) + 1;
}

/** Hands `divide` the whole lines of each piece, and keeps the rest for the next. */
function splitter(divide: (text: string, firstLine: number) => Divided): RowSplitter {
  let unfinished = '';
  let line = 1;

  return (piece, isLast) => {
    let text = unfinished + piece;
    if (isLast && text !== '' && !text.endsWith('\n')) text += '\n';
    const end = endOfWholeLines(text);
    const { rows, nextLine, open } = divide(text.slice(0, end), line);
    line = nextLine;
    unfinished = open + text.slice(end);
    if (isLast && open !== '') throw fileError.unclosedQuote(line);
    if (isRowTooLong(unfinished.slice(0, -1))) throw fileError.rowTooLong(line);
    return rows;
  };
}

/** For text in which a row is always one line, and quotes mean nothing. */
export function lineSplitter(cellsOf: (line: string) => string[]): RowSplitter {
  return splitter((text, firstLine) => plainRows(text, firstLine, cellsOf));
}

/** The parser looks at every byte in JavaScript, the largest cost of reading a file, so text with no quote skips it. */
export function rowSplitter(delimiter: string): RowSplitter {
  return splitter((text, firstLine) =>
    text.includes('"')
      ? quotedRows(text, firstLine, delimiter)
      : plainRows(text, firstLine, (line) => line.split(delimiter)),
  );
}
