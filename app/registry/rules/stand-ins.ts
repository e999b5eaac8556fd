import type { Day } from '../../identifiers/date';
import type { Name } from '../../identifiers/name';

/** As names are normalised: in capitals, with Е for Ё and without spaces. */
const STAND_IN_WORDS = [
  'НОВОРОЖ(?:Д(?:ЕНН?(?:ЫЙ|АЯ|ОЕ|ЫЕ))?)?(?:МАЛЬЧИК|ДЕВОЧКА|РЕБЕНОК)?',
  'РЕБЕНОК|МЛАДЕНЕЦ|МАЛЬЧИК|ДЕВОЧКА|МАЛЫШ|МАЛЫШКА|СЫН|ДОЧЬ|БЛИЗНЕЦ|ДВОЙНЯ|ПАЦИЕНТ|ПАЦИЕНТКА|МУЖЧИНА|ЖЕНЩИНА',
  '(?:НЕИЗВЕСТН|НЕУСТАНОВЛЕНН?|БЕЗЫМЯНН?)(?:ЫЙ|АЯ|О|ОЕ|А)?|НЕИЗВЕСТЕН|НЕИЗВ|АНОНИМ',
  'НЕТ|НЕТДАННЫХ|НЕТИМЕНИ|БЕЗИМЕНИ|БЕЗФАМИЛИИ|НЕУКАЗАН[ОА]?|ОТСУТСТВУЕТ|UNKNOWN|NONAME|NONE|NULL|BABY|[ХX]+',
];
const STAND_IN_NAME = new RegExp(`^(?:${STAND_IN_WORDS.join('|')})(?:ПЕРВ|ВТОР|ТРЕТ|I|$)`);
const INITIALS = /^\P{L}*(?:\p{L}(?:\P{L}+|$))*$/u;
const LAST_STAND_IN_DAY = '1900-01-01';
const PASSPORT_AGE = 14;

const REMEMBERED_NAMES = 50_000;

/** A region has few different names, and a large import asks about each of them thousands of times. */
function remembering<Result>(judge: (name: Name) => Result): (name: Name) => Result {
  const known = new Map<Name, Result>();
  return (name) => {
    let result = known.get(name);
    if (result === undefined) {
      if (known.size >= REMEMBERED_NAMES) known.clear();
      // A name that was cut from a longer text would keep all of that text in memory.
      const copy = Buffer.from(name).toString() as Name;
      known.set(copy, (result = judge(copy)));
    }
    return result;
  };
}

/** True of an initial, and of a word that stands where the name is not known, such as «Новорождённый 2». */
export const isStandInName = remembering(
  (name) => INITIALS.test(name) || STAND_IN_NAME.test(name.replace(/\P{L}/gu, '')),
);

export function isStandInBirthday(birthday: Day, today: string): boolean {
  return birthday <= LAST_STAND_IN_DAY || birthday > today;
}

/** Under 14, the age at which a passport is issued. */
export function isChild(birthday: Day, today: string): boolean {
  return birthday > `${Number(today.slice(0, 4)) - PASSPORT_AGE}${today.slice(4)}`;
}

/** Makes the spellings of one first name equal: Наталья and Наталия, Майя and Маия, Инна and Ина. */
export const foldFirstName = remembering((name) =>
  name
    .replaceAll('Й', 'И')
    .replace(/Ь(?=[АЕИОУЫЭЮЯ]$)/, 'И')
    .replace(/(.)\1+/g, '$1'),
);
