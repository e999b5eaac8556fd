import { Malformed } from '../identifiers/parsed';
import { message } from '../messages';
import { textOf, type RawCell } from './readers/table';

/** In `rejected.csv`, stands for a field that an XML record did not mention, since an empty cell would clear it. */
export const NOT_MENTIONED = '<не указано в файле>';

/**
 * In our export, stands before a name or number that is to be taken exactly as it is. Excel's apostrophe cannot say
 * this, since `rejected.csv` puts one before every long number, rounded or not.
 */
export const VERBATIM = '<как есть>';

/** The text after the mark, if the cell has one. */
export function verbatimText(cell: RawCell): string | undefined {
  return typeof cell === 'string' && cell.startsWith(VERBATIM) ? cell.slice(VERBATIM.length) : undefined;
}

const EXCEL_ERROR = new Malformed(message('cell.excelError'));

/** Nearly every cell is words or digits with single spaces, and has nothing to be undone. */
const PLAIN = /^(?:[\dА-яЁёA-Fa-f][\dА-яЁёA-Fa-f.-]*(?: [\dА-яЁё:.]+)*)?$/;
const ERROR_MARK = /^(?:#[A-ZА-Я/_0]+[!?]|#N\/A|#Н\/Д|#{2,}|#ERROR|(?:Err|Ошибка): ?5\d\d)$/i;
/** Bare, only the spellings that programs print: Null, Nan and Nat are also names. */
const BARE_NULL = /^(?:NULL|null|None|nan|NaN|NaT|undefined|\\N|\.NULL\.)$/;
const BRACKETED_NULL = /^[<([{](?:null|none|nil|n\/?a|empty|blank|пусто)[>)\]}]$/i;

/** Ways to mark a value as text, each with the quote that is doubled inside it. */
const WRAPPERS = [
  { pattern: /^=?"((?:[^"]|"")*)"$/, quote: '"' },
  { pattern: /^N?'(.*)'$/, quote: "'" },
  { pattern: /^[‘`](.*)[’`]$/, quote: '`' },
  // Excel's own mark, which our CSV files also put before a cell that would run as a formula.
  { pattern: /^'([\dА-ЯЁ=+\-@＝＋－＠].*)$/, quote: '`' },
];

function unwrapped(text: string): string {
  for (const { pattern, quote } of WRAPPERS) {
    const inside = pattern.exec(text)?.[1];
    if (inside !== undefined) return inside.replaceAll(quote + quote, quote).trim();
  }
  return text;
}

/**
 * Undoes what spreadsheets and SQL tools do to a value, whichever format it came in: padding, invisible characters,
 * quotes, and their words for NULL. A value that they could not get is `Malformed`, and never empty.
 */
export function cleanCell(cell: RawCell): RawCell {
  if (typeof cell !== 'string' || PLAIN.test(cell) || cell.startsWith(VERBATIM)) return cell;
  const text = unwrapped(
    cell
      // NUL is bcp's empty string and some drivers' padding; ^Z ends a DOS file.
      .replace(/[\uFEFF\u200B-\u200F\u2060]|(?<!\0)\0+$|\cZ$/g, '')
      .replace(/[０-９]/g, (digit) => digit.normalize('NFKC'))
      .replace(/\s+/g, ' ')
      .trim(),
  );
  if (text === NOT_MENTIONED) return undefined;
  if (ERROR_MARK.test(text)) return EXCEL_ERROR;
  return BARE_NULL.test(text) || BRACKETED_NULL.test(text) ? '' : text;
}

export function cleanText(cell: RawCell): string {
  return textOf(cleanCell(cell));
}
