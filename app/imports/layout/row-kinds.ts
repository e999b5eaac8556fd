// Tells data from the rest of a report. A row is left out only if it is recognised as furniture: a doubtful one is
// data, and is imported or rejected aloud.
import { printable } from '../../identifiers/text';
import { meansNothing } from '../../identifiers/empty';
import { cleanText } from '../cells';
import { textOf, type Cell, type Row } from '../readers/table';

/** A row with its cells cleaned, as text. */
export interface TextRow {
  line: number;
  texts: string[];
}

type Values = Partial<Record<string, Cell>>;

const RULE = /^[-=+_—]*$/;
const TOTAL = /^(?:(?:общий |промежуточный )?итог[ои]?|всего|(?:grand |sub)?total|количество|кол-во)(?![\p{L}-])/iu;
const FOOTER = new RegExp(
  `^(?:${[
    // SQL tools, in English and Russian.
    String.raw`\(.*(?:rows?|строк|запис).*\)$`,
    String.raw`\d+ (?:rows?|records?|строк[аи]?|запис(?:ь|и|ей))(?!\p{L})`,
    '(?:затронуто|обработано|выбрано|найдено) (?:строк|записей)',
    'completion time|время (?:выполнения|завершения)|(?:elapsed|time|время):',
    // Printed reports.
    String.raw`(?:страница|стр\.|лист|page|участок) (?:№ ?)?\d`,
    'дата (?:формирования|выгрузки|печати|составления)|(?:отч[её]т )?сформирован',
    String.raw`(?:исполнитель|руководитель|главный врач|ответственный|подпись|составила?|м\. ?п\.)(?!\p{L})`,
  ].join('|')})`,
  'iu',
);
/** The days that databases write where they allow no NULL. */
const NO_DATE = /^(?:1900\D?01\D?01|0?1\D0?1\D(?:1900|1753|0001)|1899\D?12\D?30|30\D12\D1899|(?:1753|0001)\D?01\D?01)/;
const ZEROS = /^[{}0 .:-]*$/;

export function asTextRow({ line, cells }: Row): TextRow {
  return { line, texts: Array.from(cells, (cell) => printable(cleanText(cell))) };
}

export const isBlank = ({ texts }: TextRow): boolean => texts.every((text) => RULE.test(text));

/** A date, a number or a GUID, and not words with a number in them. */
function isValue(text: string): boolean {
  const digits = text.replace(/\D/g, '').length;
  return (digits >= 4 && digits > text.replace(/\P{L}/gu, '').length) || /^\{?[\da-f-]{32,36}\}?$/i.test(text);
}

/** Every patient and every ЛПУ has such a cell, and headings have none. */
export const holdsValues = ({ texts }: TextRow): boolean => texts.some(isValue);

export const looksLikeDate = (text: string): boolean => /^\d{8}|\d\d?[-./ ]\d\d?[-./ ]\d\d|\p{L}.*\d{4}/u.test(text);

/** The row of 1, 2, 3 under the heading of an official form, which may begin with А and Б. */
export function isColumnNumbers({ texts }: TextRow): boolean {
  const numbers = texts.filter((text) => text !== '' && !/^[А-Д]$/.test(text));
  const rises = (text: string, index: number): boolean => Number(text) > Number(numbers[index - 1] ?? -1);
  return numbers.length >= 2 && numbers.every((text, index) => /^\d{1,3}$/.test(text) && rises(text, index));
}

/** The vendor's tables begin with a row 0 of empty values, for other tables to refer to in place of NULL. */
function isDummy({ texts }: TextRow, values: Values): boolean {
  const { mkab, guid, ...rest } = values;
  const id = textOf(mkab ?? guid);
  const isRowZero = texts[0] === '0' || (id !== '' && ZEROS.test(id));
  const saysNothing = (text: string): boolean =>
    ZEROS.test(text) || NO_DATE.test(text) || meansNothing(text) || /^(?:false|не ?определен[оа]?)$/i.test(text);
  const hasNames = (rest.family ?? rest.fullname ?? rest.name) !== undefined;
  return (
    isRowZero && hasNames && Object.entries(rest).every(([field, cell]) => field === 'lpu' || saysNothing(textOf(cell)))
  );
}

function isTotalOrFooter({ texts }: TextRow, values: Values): boolean {
  const filled = texts.filter((text) => !RULE.test(text));
  // A spreadsheet adds up whatever looks like numbers, policies too.
  const [first = '', ...sums] = filled;
  if (values.birthday === '' && TOTAL.test(first) && sums.every((text) => /^[\d ,.E+]+$/.test(text))) return true;
  // «Итог» may be a family name, and «Всего» may begin the name of a clinic.
  const identifies = filled.some((text) => /^\{?[\da-f -]{9,36}\}?$/i.test(text) && !/^\d{4}-\d\d-\d\d$/.test(text));
  if (identifies || /^\d{6,}$/.test(textOf(values.mcod))) return false;
  const label = filled.join(' ');
  return FOOTER.test(label) || (TOTAL.test(label) && !looksLikeDate(textOf(values.birthday)));
}

/** A form's spare row, which has only its number. */
function isSpare({ texts }: TextRow, values: Values): boolean {
  return /^\d{1,7}\.?$/.test(texts.join('')) && texts.length > 1 && Object.values(values).every((cell) => !cell);
}

/** A birthday and a number spare nearly every row the closer look. */
function isPlainlyPatient(values: Values): boolean {
  const { birthday, enp, n_pol, policy, snils, n_doc, document, mkab } = values;
  if (typeof birthday !== 'string' || !/^\d.{7}/.test(birthday) || NO_DATE.test(birthday)) return false;
  return [mkab, enp, n_pol, snils, policy, n_doc, document].some((cell) => /^.{0,8}\d/.test(textOf(cell)));
}

/** Makes the test for blanks, rules, column numbers, totals, footers, and the titles and heading of a later page. */
export function furnitureTest(topRows: TextRow[]): (row: Row, values: Values) => boolean {
  const keyOf = ({ texts }: TextRow): string => texts.join('\t').trimEnd().toLowerCase();
  const repeated = new Set(topRows.map(keyOf));
  return (row, values) => {
    if (isPlainlyPatient(values)) return false;
    const text = asTextRow(row);
    return (
      isBlank(text) ||
      repeated.has(keyOf(text)) ||
      isColumnNumbers(text) ||
      isTotalOrFooter(text, values) ||
      isSpare(text, values) ||
      isDummy(text, values)
    );
  };
}
