import { stringify } from 'csv-stringify/sync';

export const BYTE_ORDER_MARK = '\uFEFF';

/** CSV lines as Russian Excel reads them, with any cell that it would run as a formula made text. */
export function spreadsheetLines(rows: readonly (readonly unknown[])[]): string {
  return stringify(rows as unknown[][], {
    delimiter: ';',
    record_delimiter: 'windows',
    quoted_match: /[\r\n,\t]/,
    escape_formulas: true,
  });
}
