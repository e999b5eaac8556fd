import { BYTE_ORDER_MARK, spreadsheetLines } from '../../csv/spreadsheet';
import { message } from '../../messages';
import type { Language } from '../../messages/errors';
import { recognise } from '../columns';
import { headingOf, type Column } from '../layout/mapping';
import type { Job } from './job';
import type { Rejection } from './rejections';

const LINE = message('import.line');
const CAUSE = message('import.cause');
const IGNORED = message('import.ignoredColumn');
const REJECTIONS_PER_READ = 500;

/** A heading under which the column will be understood as it was this time, with no options given. */
function headingFor({ heading, field }: Column, { kind }: Job, language: Language): string {
  if (recognise(kind, heading)?.field === field) return heading;
  return field ?? `${heading} (${IGNORED[language]})`;
}

/** Excel would round a long number and drop leading zeros on opening the file. The apostrophe goes when it is loaded. */
function safeFromExcel(cell = ''): string {
  return /^(?:0\d+|\d{12,})$/.test(cell) ? `'${cell}` : cell;
}

/** The last two columns of a file that is itself a corrected `rejected.csv`. They are written afresh. */
function isOurNote({ heading, field }: Column): boolean {
  return !field && [LINE, CAUSE].some((text) => heading === text.ru || heading === text.en);
}

/** `rejected.csv`: the file's own columns, then the line and the cause, so that it can be corrected and loaded. */
export async function* rejectedFile(
  job: Job,
  language: Language,
  read: (afterLine: number, limit: number) => Promise<Rejection[]>,
): AsyncGenerator<string> {
  const { layout } = job;
  if (!layout) return;
  const columns = layout.columns.slice(-2).every(isOurNote) ? layout.columns.slice(0, -2) : layout.columns;
  const headings = columns.map((column) => headingFor(column, job, language));
  yield BYTE_ORDER_MARK + spreadsheetLines([[...headings, LINE[language], CAUSE[language]]]);

  const lineOf = ({ line, cells, remarks }: Rejection): unknown[] => [
    ...columns.map((_column, index) => safeFromExcel(cells[index])),
    line,
    remarks.map(({ field, text }) => [headingOf(layout, field), text[language]].filter(Boolean).join(': ')).join('; '),
    ...cells.slice(layout.columns.length).map(safeFromExcel),
  ];
  let rows = await read(0, REJECTIONS_PER_READ);
  for (let last = rows.at(-1); last; last = rows.at(-1)) {
    yield spreadsheetLines(rows.map(lineOf));
    rows = await read(last.line, REJECTIONS_PER_READ);
  }
}
