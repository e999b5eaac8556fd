import { Malformed } from '../../identifiers/parsed';
import { message } from '../../messages';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { decoded } from './encoding';
import type { RawCell, Row, TableFile } from './table';
import { parseXml } from './xml-events';

/** A person in `PERS_LIST`, and a clinic in the F003 and F032 registers. */
const RECORD_ELEMENTS = ['pers', 'medcompany', 'zap'];
/** What the records of a bill's cases file hold in place of a patient's name and birthday. */
const CASE_ELEMENTS = /^(?:PACIENT|Z_SL|SLUCH)$/i;

const NOT_TEXT = new Malformed(message('cell.notText'));
const REPEATED = new Malformed(message('cell.repeated'));

/** Attributes such as `xsi:nil` and `xmlns` describe an element, and hold none of its data. */
const holdsData = (attribute: string): boolean => !/:|^(?:xmlns|nil|null|type)$/i.test(attribute);

/** A record's attributes and children are its columns; `headings` grows as new ones are met. */
async function* recordsOf(path: string, encoding: string, headings: string[]): AsyncGenerator<Row[]> {
  const rows: Row[] = [];
  let record: Row | undefined;
  let depth = 0;
  let child = { hasElements: false, hasAttributes: false };

  function put({ line, cells }: Row, heading: string, cell: RawCell): void {
    if (!headings.includes(heading) && headings.push(heading) > LIMITS.columns) throw fileError.rowTooLong(line);
    const column = headings.indexOf(heading);
    const earlier = cells[column];
    cells[column] = earlier && cell && earlier !== cell ? REPEATED : earlier || cell;
  }

  const parsing = parseXml(decoded(path, encoding), 'XML', {
    open(name, attributes, line) {
      const names = Object.keys(attributes).filter(holdsData);
      if (record) {
        child = { hasElements: ++depth > 1, hasAttributes: names.length > 0 };
      } else if (RECORD_ELEMENTS.includes(name.toLowerCase())) {
        record = { line, cells: [] };
        for (const attribute of names) put(record, attribute, attributes[attribute]);
      }
    },
    close(name, text) {
      if (!record) return;
      if (depth === 0) {
        rows.push(record);
        record = undefined;
      } else if (depth-- === 1) {
        put(record, name, child.hasElements || (child.hasAttributes && text.trim() === '') ? NOT_TEXT : text);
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

export async function openXml(path: string, encoding: string): Promise<TableFile> {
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
  if (headings.some((name) => CASE_ELEMENTS.test(name)) && !headings.some((name) => /^FAM$/i.test(name))) {
    throw fileError.billingCases();
  }
  if (headings.length === 0) throw fileError.unknownXml();

  const records = (): AsyncIterable<Row[]> => recordsOf(path, encoding, headings);
  const rows = sharesLines ? () => numbered(records()) : records;
  return { tables: [{ format: 'xml', encoding, headings, missingCell: 'absent', rows }] };
}
