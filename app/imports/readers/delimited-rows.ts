import { message } from '../../messages';
import { fileError } from '../file-errors';
import { isRowTooLong, LIMITS } from '../limits';
import type { Row } from './table';

/** Takes the next piece of a file's text, and returns the rows that it completes. */
export type RowSplitter = (piece: string, isLast: boolean) => Row[];

const SWALLOWED_ROWS = message('cell.swallowedRows');

const LINE_END = /[\r\n]|$/g;
/** A quoted cell. If spaces stand before the quote, it has to close on the same line. */
const QUOTED = /(?:"([^"]*(?:""[^"]*)*)| +"([^"\r\n]*(?:""[^"\r\n]*)*))"(?!") */y;

function lineEndFrom(text: string, start: number): number {
  LINE_END.lastIndex = start;
  return LINE_END.exec(text)?.index ?? text.length;
}

/** Reads a row that has quotes in it. `undefined` if the text ends inside a quoted cell. */
function quotedRow(text: string, start: number, delimiter: string): { cells: string[]; end: number } | undefined {
  const cells: string[] = [];
  let lineEnd = lineEndFrom(text, start);
  for (let at = start; ;) {
    QUOTED.lastIndex = at;
    const quoted = QUOTED.exec(text);
    if (!quoted && text[at] === '"') return undefined;
    const afterQuotes = quoted ? QUOTED.lastIndex : at;
    if (afterQuotes > lineEnd) lineEnd = lineEndFrom(text, afterQuotes);
    const next = text.indexOf(delimiter, afterQuotes);
    const end = next < 0 ? lineEnd : Math.min(next, lineEnd);
    // Exports leave the quotes of a name unescaped: "Ромашка" № 7. Such a cell is taken as it stands.
    const inside = end === afterQuotes ? (quoted?.[1] ?? quoted?.[2]) : undefined;
    cells.push(inside?.replaceAll('""', '"') ?? text.slice(at, end));
    if (end === lineEnd) return { cells, end };
    at = end + 1;
  }
}

function hasSwallowedRows(cells: string[], delimiter: string): boolean {
  return cells.some((cell) => /[\r\n]/.test(cell) && cell.split(delimiter).length >= Math.max(cells.length, 4));
}

/**
 * Divides text as RFC 4180 does, with any line ends. A general parser looks at every byte in JavaScript, which was the
 * largest cost of reading a file; here a line without quotes is a single `split`.
 */
export function rowSplitter(delimiter: string): RowSplitter {
  let unfinished = '';
  let line = 1;

  return (piece, isLast) => {
    const text = unfinished + piece;
    const rows: Row[] = [];
    let start = 0;
    while (start < text.length) {
      const lineEnd = lineEndFrom(text, start);
      const firstLine = text.slice(start, lineEnd);
      const found = firstLine.includes('"')
        ? quotedRow(text, start, delimiter)
        : { cells: firstLine.split(delimiter), end: lineEnd };
      if (!found && isLast) throw fileError.unclosedQuote(line);
      // A row's last character may be the first half of CRLF, so the row waits until something follows it.
      if (!found || (!isLast && found.end >= text.length - 1)) break;

      const { cells, end } = found;
      const whole = end === lineEnd ? firstLine : text.slice(start, end);
      if (isRowTooLong(whole) || cells.length > LIMITS.columns) throw fileError.rowTooLong(line);
      const swallowed = end > lineEnd && hasSwallowedRows(cells, delimiter);
      rows.push({ line, cells, damage: swallowed ? SWALLOWED_ROWS : undefined });
      line += end === lineEnd ? 1 : whole.split(/\r\n|\n|\r/).length;
      start = end + (text.startsWith('\r\n', end) ? 2 : 1);
    }
    unfinished = text.slice(start);
    if (isRowTooLong(unfinished.slice(0, -1))) throw fileError.rowTooLong(line);
    return rows;
  };
}
