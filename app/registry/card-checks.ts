import { GARBLED, looksGarbled } from '../identifiers/garbled';
import { Malformed, present } from '../identifiers/parsed';
import { enpChecksumHolds, isEnp } from '../identifiers/policy';
import { parseSnils, snilsChecksumHolds } from '../identifiers/snils';
import { checkText } from '../identifiers/text';
import type { Text } from '../messages/errors';
import { keysOf, NAME_FIELDS, TEXT_FIELDS, type CardKeys, type CardTexts, type TextField } from './card';

/** Something wrong or doubtful in one field, or in a whole record if `field` is absent. */
export interface Remark {
  field?: string;
  text: Text;
}

export interface Remarks {
  problems: Remark[];
  warnings: Remark[];
}

export const NEEDS_NAME: Text = { ru: 'нужна фамилия или имя', en: 'a family name or a name is needed' };

const SCIENTIFIC: Text = {
  ru: 'Excel превратил номер в число вида 7,7E+15, и цифры потеряны; задайте столбцу формат «Текстовый» и выгрузите или введите номера заново',
  en: 'Excel turned the number into one like 7,7E+15, and its digits are lost; format the column as Text, then export or type the numbers again',
};
const FRACTION: Text = {
  ru: 'номер записан как число с дробной частью или разделителями, так делает Excel; задайте столбцу формат «Текстовый»',
  en: 'the number is written with a fraction or separators, as Excel does; format the column as Text',
};
const PLACEHOLDER: Text = {
  ru: 'это заглушка, а не номер; значение считается пустым',
  en: 'this is a placeholder and not a number; it counts as empty',
};
const CHECK_DIGIT: Text = {
  ru: 'контрольная сумма не сходится; значение сохранено как есть',
  en: 'the check digit is wrong; the value is kept as typed',
};
const NOT_ENP: Text = {
  ru: 'в ЕНП должно быть 16 цифр; значение сохранено как есть',
  en: 'an ЕНП has 16 digits; the value is kept as typed',
};

function problemOf(field: TextField, text: string): Text | undefined {
  const breach = checkText(text);
  if (breach) return breach.text;
  if (looksGarbled(text)) return GARBLED;
  if ((NAME_FIELDS as readonly string[]).includes(field)) return undefined;
  if (/^\d(?:[.,]\d+[EЕ]\+?|[EЕ]\+)\d+$/i.test(text)) return SCIENTIFIC;
  if (field !== 'snils') return /^\d[\d ]*(?:[.,]\d+)+$/.test(text) ? FRACTION : undefined;
  const snils = /\d/.test(text) ? parseSnils(text) : undefined;
  return snils instanceof Malformed && /[1-9]/.test(text) ? snils.text : undefined;
}

/** Were «нет» or `000000` kept as a number, everyone who has it could be taken for one person. */
function isPlaceholder(field: TextField, text: string): boolean {
  return (field === 'n_pol' || field === 'enp' || field === 'snils' || field === 'n_doc') && !/[1-9]/.test(text);
}

/** Checks and normalises what was typed on a card, whether it came from a file, the API or the console. */
export function readCardValues(
  typed: Partial<Record<TextField, string>>,
  { problems, warnings }: Remarks,
): { texts: CardTexts; keys: CardKeys } {
  const texts = {} as CardTexts;
  for (const field of TEXT_FIELDS) {
    const text = (NAME_FIELDS as readonly string[]).includes(field) ? typed[field]?.trim() : present(typed[field]);
    const problem = text ? problemOf(field, text) : undefined;
    const placeholder = text && !problem && isPlaceholder(field, text);
    if (problem) problems.push({ field, text: problem });
    else if (placeholder) warnings.push({ field, text: PLACEHOLDER });
    texts[field] = text && !problem && !placeholder ? text : null;
  }

  const keys = keysOf(texts);
  if (keys.snils_key && snilsChecksumHolds(keys.snils_key) === false)
    warnings.push({ field: 'snils', text: CHECK_DIGIT });
  if (keys.enp_key && !enpChecksumHolds(keys.enp_key)) {
    warnings.push({ field: 'enp', text: isEnp(keys.enp_key) ? CHECK_DIGIT : NOT_ENP });
  }
  if (texts.n_pol && isEnp(texts.n_pol) && !enpChecksumHolds(texts.n_pol))
    warnings.push({ field: 'n_pol', text: CHECK_DIGIT });
  return { texts, keys };
}
