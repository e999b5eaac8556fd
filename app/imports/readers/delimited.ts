import { parse, type Options } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import { errorCode, errorMessage } from '../../messages/errors';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { decoded } from './encoding';
import type { Row, Source } from './table';

const DELIMITERS = [',', ';', '\t', '|'];
const LINE_BREAKS = /\r\n|\n|\r/g;
const SWALLOWED_ROWS = {
  ru: 'не закрыта кавычка, и в ячейку попали следующие строки',
  en: 'a quote is unclosed, and the cell has swallowed the following lines',
};

// Quotes are relaxed because exports leave them unescaped inside a name: ГБУЗ "Поликлиника № 1".
const OPTIONS: Options = { record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true };

/** The delimiter that divides the most lines into the same number of cells. */
function detectDelimiter(head: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const lines = new Map<number, number>();
    for (const { length } of parseAll(head, { ...OPTIONS, delimiter, to: 100, skip_records_with_error: true })) {
      if (length > 1) lines.set(length, (lines.get(length) ?? 0) + 1);
    }
    return Math.max(0, ...[...lines].map(([cells, count]) => count + cells / 1e6));
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ',';
}

function explain(error: unknown, line: number): Error {
  if (errorCode(error) === 'CSV_MAX_RECORD_SIZE') return fileError.rowTooLong(line);
  if (errorCode(error) === 'CSV_QUOTE_NOT_CLOSED') return fileError.unclosedQuote(line);
  return fileError.damaged('CSV', errorCode(error) ?? errorMessage(error));
}

async function* rowsOf(path: string, encoding: string, delimiter: string, fromLine: number): AsyncGenerator<Row[]> {
  let line = 1;
  let rows: Row[] = [];
  const parser = parse({ ...OPTIONS, delimiter, max_record_size: LIMITS.rowLength });
  parser.on('error', () => undefined);
  parser.on('data', (cells: string[]) => {
    const row: Row = { line: line++, cells };
    for (const cell of cells) {
      if (!cell.includes('\n') && !cell.includes('\r')) continue;
      line += cell.match(LINE_BREAKS)?.length ?? 0;
      if (cell.split(delimiter).length >= Math.max(cells.length, 4)) row.damage = SWALLOWED_ROWS;
    }
    if (row.line >= fromLine) rows.push(row);
  });

  /** Feeds the parser a piece of text, or the end, and takes the rows that this completes. */
  async function take(text?: string): Promise<Row[]> {
    const error = await new Promise((done) => (text === undefined ? parser.end(done) : parser.write(text, done)));
    while (parser.read() !== null);
    if (error) throw explain(error, line);
    const taken = rows;
    rows = [];
    return taken;
  }

  // The parser's own limit does not count delimiters, so it would let a line of nothing else grow without end.
  let unbroken = 0;
  for await (const text of decoded(path, encoding)) {
    const taken = await take(text);
    unbroken = /[\r\n]/.test(text) ? 0 : unbroken + text.length;
    const wide = taken.find((row) => row.cells.length > LIMITS.columns);
    if (wide || unbroken > LIMITS.rowLength) throw fileError.rowTooLong(wide?.line ?? line);
    yield taken;
  }
  yield await take();
}

export function openDelimited(path: string, encoding: string, head: string): Source {
  const delimiter = detectDelimiter(head);
  return {
    format: 'text',
    encoding,
    tables: [{ missingCell: 'damage', rows: (fromLine = 1) => rowsOf(path, encoding, delimiter, fromLine) }],
  };
}
