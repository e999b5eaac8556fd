import { parse, type Options } from 'csv-parse/sync';

const COMMON: Options = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  skip_records_with_error: true,
};

/** RFC 4180 with no doubled quotes, which the parser reads quickest; with them; and with spaces around the quotes. */
const STRICT_DIALECTS: Options[] = [{ escape: null }, {}, { trim: true }];
/** Exports leave the quotes of a name unescaped: "Ромашка" № 7. Such a cell is taken as it stands. */
const RELAXED_DIALECT: Options = { ltrim: true, relax_quotes: true };

class OtherDialect extends Error {}

const onlyUnclosedQuotes: Options['on_skip'] = (error) => {
  if (error?.code !== 'CSV_QUOTE_NOT_CLOSED') throw new OtherDialect();
  return undefined;
};

/** The cells of each row, by the strictest dialect that fits. A last row whose quote is still open is left out. */
export function parseCells(text: string, delimiter: string): string[][] {
  const bytes = Buffer.from(text);
  for (const dialect of STRICT_DIALECTS) {
    try {
      return parse(bytes, { ...COMMON, ...dialect, delimiter, on_skip: onlyUnclosedQuotes });
    } catch (error) {
      if (!(error instanceof OtherDialect)) throw error;
    }
  }
  return parse(bytes, { ...COMMON, ...RELAXED_DIALECT, delimiter });
}
