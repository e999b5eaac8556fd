import { parseCells } from './delimited-cells';
import { LINE_END, rowSplitter, type RowSplitter } from './delimited-rows';
import { decoded } from './encoding';
import { columnStarts, fixedWidthSplitter } from './fixed-width';
import type { Row, TableFile } from './table';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLE_LINES = 100;

/** The delimiter that divides the most lines into the same number of cells. More cells break a tie. */
function detectDelimiter(head: string): string {
  const sample = head.split(LINE_END, SAMPLE_LINES).join('\n');
  const scores = DELIMITERS.map((delimiter) => {
    const linesByWidth = new Map<number, number>();
    for (const cells of parseCells(sample, delimiter)) {
      if (cells.length > 1) linesByWidth.set(cells.length, (linesByWidth.get(cells.length) ?? 0) + 1);
    }
    return Math.max(0, ...[...linesByWidth].map(([width, lines]) => lines + width / 1e6));
  });
  return DELIMITERS[scores.indexOf(Math.max(...scores))] ?? ',';
}

async function* rowsOf(path: string, encoding: string, split: RowSplitter, fromLine: number): AsyncGenerator<Row[]> {
  const wanted = (rows: Row[]): Row[] => rows.filter((row) => row.line >= fromLine);
  for await (const piece of decoded(path, encoding)) yield wanted(split(piece, false));
  yield wanted(split('', true));
}

export function openDelimited(path: string, encoding: string, head: string): TableFile {
  const delimiter = detectDelimiter(head);
  const starts = columnStarts(head, delimiter);
  const splitter = (): RowSplitter => (starts ? fixedWidthSplitter(starts) : rowSplitter(delimiter));
  const rows = (fromLine = 1): AsyncIterable<Row[]> => rowsOf(path, encoding, splitter(), fromLine);
  return { tables: [{ format: 'text', encoding, missingCell: 'damage', rows }] };
}
