import { lineSplitter, type RowSplitter } from './delimited-rows';

/** SQL Server's and Oracle's tools pad their columns, and draw a run of dashes under each heading. */
const RULED_HEADING = /^(.+)\r?\n(-+(?: +-+)+) *$/m;

/** Where each column begins, if the text is laid out that way. */
export function columnStarts(head: string, delimiter: string): number[] | undefined {
  const [, heading, rule] = RULED_HEADING.exec(head) ?? [];
  if (heading === undefined || rule === undefined || heading.includes(delimiter)) return undefined;
  return Array.from(rule.matchAll(/-+/g), ({ index }) => index);
}

/** A line that runs across the columns is left in one cell: it is a title, a footer or a damaged row. */
function cellsOf(line: string, starts: number[]): string[] {
  const reached = starts.filter((start) => start <= line.length);
  if (reached.some((start) => start > 0 && line[start - 1] !== ' ')) return [line];
  return reached.map((start, index) => line.slice(start, starts[index + 1]));
}

export function fixedWidthSplitter(starts: number[]): RowSplitter {
  return lineSplitter((line) => cellsOf(line, starts));
}
