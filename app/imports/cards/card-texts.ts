import { enpChecksumHolds, isEnp } from '../../identifiers/policy';
import { snilsChecksumHolds } from '../../identifiers/snils';
import { squeeze } from '../../identifiers/text';
import { TEXT_FIELDS, type TextField } from '../../registry/card';
import type { Remarks } from '../../registry/card-checks';
import { ZEROS_RESTORED } from '../cell-values';
import type { CardField } from '../columns';
import { textOf, type Cell } from '../readers/table';
import type { FileRecord } from '../records';

type Typed = Partial<Record<TextField, string>>;

const ROUNDED = {
  ru: 'номер записан в ячейке как число, а Excel хранит только 15 цифр; задайте столбцу формат «Текстовый» и выгрузите или введите номера заново',
  en: 'the cell holds a number, of which Excel keeps only 15 digits; format the column as Text, then export or type the numbers again',
};
const MAY_LACK_ZEROS = {
  ru: 'в числовой ячейке могли пропасть ведущие нули; значение сохранено как есть',
  en: 'a number cell may have lost leading zeros; the value is kept as it is',
};
const EXCEL_ERROR = { ru: 'вместо значения ошибка формулы Excel', en: "the cell holds an Excel formula's error" };
const MANY_WORDS = {
  ru: 'в ФИО больше трёх слов; проверьте, верно ли оно разделено',
  en: 'the full name has more than three words; check how it was divided',
};

/** The lengths at which a number cell has evidently lost nothing. */
const FULL_LENGTHS: Partial<Record<TextField, number[]>> = { n_pol: [6, 9, 10, 16], s_doc: [2, 4], n_doc: [6, 7, 10] };

/** Excel zeroes a 16th digit, so a final 0 counts only if the check digit agrees. Past 2^53 any program may have rounded. */
function isRounded(digits: string): boolean {
  if (!/^\d{16,}$/.test(digits)) return false;
  const doubtful = digits.endsWith('0') || !Number.isSafeInteger(Number(digits));
  return doubtful && (digits.endsWith('00000') || !enpChecksumHolds(digits));
}

function textIn(field: TextField, cell: Cell, { problems, warnings }: Remarks): string {
  const text = textOf(cell);
  if (/^#(?:[A-ZА-Я/0]+[!?]|N\/A|Н\/Д|#+)$/.test(text)) problems.push({ field, text: EXCEL_ERROR });
  if (field === 'snils' && /^\d{9,10}$/.test(text) && snilsChecksumHolds(text.padStart(11, '0'))) {
    warnings.push({ field, text: ZEROS_RESTORED });
    return text.padStart(11, '0');
  }
  if (typeof cell === 'object') {
    if (isRounded(text)) problems.push({ field, text: ROUNDED });
    else if (FULL_LENGTHS[field]?.includes(text.length) === false) warnings.push({ field, text: MAY_LACK_ZEROS });
  }
  return text;
}

function splitFullName(text: string, { warnings }: Remarks): Typed {
  const words = text.replace(/ ?(\p{Pd}) ?(?=\p{L})/gu, '$1').split(/[ ,]+|(?<=\.)(?=\p{L})/u);
  // «Оглы» and its like end a patronymic, and are a word of their own.
  if (words.length > 3 && /^(?:[оу]гл[ыиу]|[кг][ыи]з[ыи]|у+л[ыу])$/i.test(words.at(-1) ?? ''))
    words.push(words.splice(-2).join(' '));
  if (words.length > 3) warnings.push({ field: 'fullname', text: MANY_WORDS });
  const familyWords = Math.max(1, words.length - 2);
  return {
    family: words.slice(0, familyWords).join(' '),
    name: words[familyWords] ?? '',
    patronymic: words[familyWords + 1] ?? '',
  };
}

/** Series and number are compared joined, so where the line falls matters only beside an ЕНП, and for display. */
function splitNumber(text: string): [series: string, number: string] {
  const [, series, number] = /^(.*?) ?(?:№|N[o°º]?(?= ?\d)) ?(.*)$/.exec(text) ?? [];
  if (series !== undefined && number !== undefined) return [series, number];
  const space = text.lastIndexOf(' ');
  const inGroupsOfFour = /^\d{4}(?: \d{4}){3}$/.test(text) && isEnp(squeeze(text));
  return space < 0 || inGroupsOfFour ? ['', text] : [text.slice(0, space), text.slice(space + 1)];
}

/** A record's names and numbers as text, with cells that hold several of them divided. A field's own column wins. */
export function cardTexts({ values }: FileRecord<CardField>, remarks: Remarks): Typed {
  const typed: Typed = values.fullname === undefined ? {} : splitFullName(textOf(values.fullname), remarks);
  if (values.policy !== undefined) [typed.s_pol, typed.n_pol] = splitNumber(textIn('n_pol', values.policy, remarks));
  if (values.document !== undefined)
    [typed.s_doc, typed.n_doc] = splitNumber(textIn('n_doc', values.document, remarks));
  for (const field of TEXT_FIELDS) {
    const cell = values[field];
    if (cell !== undefined && (cell !== '' || typed[field] === undefined)) typed[field] = textIn(field, cell, remarks);
  }
  return typed;
}
