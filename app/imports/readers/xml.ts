import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { decoded } from './encoding';
import type { Row, Source } from './table';
import { parseXml } from './xml-events';

/** A person in `PERS_LIST`, and a clinic in the F003 and F032 registers. */
const RECORD_ELEMENTS = ['pers', 'medcompany', 'zap'];

/** Each record's own children are its columns; `headings` grows as new ones are met. Deeper elements are not read. */
async function* recordsOf(path: string, encoding: string, headings: string[]): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let record: Row | undefined;
  let depth = 0;

  const parsing = parseXml(decoded(path, encoding), 'XML', {
    open(name, _attributes, line) {
      if (record) depth++;
      else if (RECORD_ELEMENTS.includes(name.toLowerCase())) record = { line, cells: [] };
    },
    close(name, text) {
      if (!record) return;
      if (depth === 0) {
        rows.push(record);
        record = undefined;
      } else if (depth-- === 1) {
        if (!headings.includes(name) && headings.push(name) > LIMITS.columns) throw fileError.rowTooLong(record.line);
        record.cells[headings.indexOf(name)] = text;
      }
    },
  });
  while (!(await parsing.next()).done) yield rows.splice(0);
}

/** Rows are known by their line, so records that share one, as in XML without line breaks, are numbered instead. */
async function* numbered(chunks: AsyncIterable<Row[]>): AsyncGenerator<Row[]> {
  let line = 0;
  for await (const rows of chunks) yield rows.map((row) => ({ ...row, line: ++line }));
}

export async function openXml(path: string, encoding: string): Promise<Source> {
  // An optional element may first appear in the last record, so the columns are known only after a whole pass.
  const headings: string[] = [];
  let lastLine = 0;
  let sharesLines = false;
  for await (const rows of recordsOf(path, encoding, headings)) {
    for (const { line } of rows) {
      sharesLines ||= line === lastLine;
      lastLine = line;
    }
  }
  if (headings.length === 0) throw fileError.unknownXml();

  const records = (): AsyncIterable<Row[]> => recordsOf(path, encoding, headings);
  const rows = sharesLines ? () => numbered(records()) : records;
  return { format: 'xml', encoding, tables: [{ headings, missingCell: 'absent', rows }] };
}
