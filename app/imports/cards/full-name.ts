import { isNullWord } from '../../identifiers/empty';
import { message } from '../../messages';
import type { Remarks } from '../../registry/cards/checks';

export interface Names {
  family: string;
  name: string;
  patronymic: string;
}

const CHECK_DIVISION = message('cell.checkDivision');

/** «Son of» and «daughter of» follow the father's name, in a Kyrgyz family name or an Azerbaijani patronymic. */
const FOLLOWS_NAME = /^(?:[оу]гл[ыиу]|[кгқ][ыи]з[ыи]|[уұ]+л[ыуи]|заде|uulu|[kq][yi]z[yi]|o[g']+l[uyi])$/i;
/** Only in small letters: Ван, Де and Ла are also whole family names. */
const PRECEDES_NAME = /^(?:[Фф]он|ван|де[рн]?|д[аиу]|л[ае]|аль|эль|ибн|von|van|de[rn]?)$/;

export const followsName = (word: string): boolean => FOLLOWS_NAME.test(word);

/** The words of a name, with particles and a maiden name in brackets joined to the word that they belong to. */
function partsOf(text: string): string[] {
  const words = text
    .replace(/(?<=\p{L}) ?(\p{Pd}) ?(?=\p{L})/gu, '$1')
    .split(/[ ,]+|(?<=\.)(?=\p{L})/u)
    // A query that joins three columns prints NULL for a missing patronymic.
    .filter((word, index) => word !== '' && !(index > 1 && isNullWord(word)));
  const parts: string[] = [];
  words.forEach((word, index) => {
    const previous = words[index - 1] ?? '';
    const joins = followsName(word) || word.startsWith('(') || PRECEDES_NAME.test(previous) || /^де[рн]$/.test(word);
    parts.push(joins && index > 0 ? `${parts.pop() ?? ''} ${word}` : word);
  });
  return parts;
}

/** Divides «Фамилия Имя Отчество». Words beyond three go to the family name. */
export function splitFullName(text: string, { warnings }: Remarks): Names {
  const parts = partsOf(text);
  // «Бекзат Токтор уулу» is written name first.
  const nameFirst = parts.length === 2 && parts[1]?.split(' ').slice(1).some(followsName);
  if (nameFirst) parts.reverse();
  if (nameFirst || parts.length > 3) warnings.push({ field: 'fullname', text: CHECK_DIVISION });
  const familyParts = Math.max(1, parts.length - 2);
  return {
    family: parts.slice(0, familyParts).join(' '),
    name: parts[familyParts] ?? '',
    patronymic: parts[familyParts + 1] ?? '',
  };
}
