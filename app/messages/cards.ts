import type { Text } from './errors';

/** What is said about a card's values, in imports and forms alike. */
export const CARD_MESSAGES = {
  needsName: { ru: 'нужна фамилия или имя', en: 'a family name or a name is needed' },
  nothingToFindBy: {
    ru: 'карту не по чему найти: нужен полис, СНИЛС, документ, GUID карты или пациента',
    en: 'there is nothing to find the card by: it needs a policy, СНИЛС, document, mkab or personguid',
  },
  scientific: {
    ru: 'Excel превратил номер в число вида 7,7E+15, и цифры потеряны; задайте столбцу формат «Текстовый» и выгрузите или введите номера заново',
    en: 'Excel turned the number into one like 7,7E+15, and its digits are lost; format the column as Text, then export or type the numbers again',
  },
  fraction: {
    ru: 'номер записан как число с дробной частью или разделителями, так делает Excel; задайте столбцу формат «Текстовый»',
    en: 'the number is written with a fraction or separators, as Excel does; format the column as Text',
  },
  placeholder: {
    ru: 'это заглушка, а не номер; значение считается пустым',
    en: 'this is a placeholder and not a number; it counts as empty',
  },
  filler: {
    ru: 'номер похож на заглушку; он сохранён, но карты по нему не связываются',
    en: 'the number looks like a filler; it is kept, but links no cards',
  },
  commonNumber: {
    ru: 'номер стоит на картах с более чем десятью датами рождения, это заглушка; по нему никого не найти',
    en: 'the number is on cards with more than ten birthdays, so it is a filler and finds nobody',
  },
  fillerPerson: {
    ru: 'GUID пациента из одной повторяющейся цифры — заглушка; значение считается пустым',
    en: 'a person GUID of one repeated digit is a filler; it counts as empty',
  },
  checkDigit: {
    ru: 'контрольная сумма не сходится; значение сохранено как есть',
    en: 'the check digit is wrong; the value is kept as typed',
  },
  notEnp: {
    ru: 'в ЕНП должно быть 16 цифр; значение сохранено как есть',
    en: 'an ЕНП has 16 digits; the value is kept as typed',
  },
  standInName: {
    ru: 'это инициал или слово вместо имени; оно сохранено, но карты по нему не связываются',
    en: 'this is an initial or a stand-in for a name; it is kept, but links no cards',
  },
  standInBirthday: {
    ru: 'дата рождения в будущем либо не позже 01.01.1900; она сохранена, но карты по ней не связываются',
    en: 'the birthday is in the future, or is 1900-01-01 or earlier; it is kept, but links no cards',
  },
  tooOld: {
    ru: 'пациенту больше 120 лет; проверьте год рождения',
    en: 'the patient would be over 120 years old; check the year of birth',
  },
  futureDeath: {
    ru: 'дата смерти ещё не наступила; значение считается пустым',
    en: 'the date of death has not come yet; it counts as empty',
  },
  otherHostsLpu: {
    ru: 'это ЛПУ относится к хосту, карты которого вам менять не разрешено',
    en: 'this ЛПУ belongs to a host whose cards you may not change',
  },
  otherHostsCard: {
    ru: 'карта с этим GUID относится к хосту, карты которого вам менять не разрешено',
    en: 'the card with this GUID belongs to a host whose cards you may not change',
  },
  severalCards: {
    ru: 'у пациента несколько открытых карт в этом ЛПУ; укажите GUID карты',
    en: "the person has several open cards in this ЛПУ; give the card's mkab",
  },
} satisfies Record<string, Text>;

export function disagreesWithLine(line: number): Text {
  return {
    ru: `строка ${line} говорит о той же записи другое`,
    en: `line ${line} disagrees with this one about the same record`,
  };
}

/** Why a clerk's change or decision was not taken. */
export const REGISTRY_MESSAGES = {
  busy: {
    ru: 'Сейчас идёт загрузка реестра. Ничего не изменено; повторите через минуту',
    en: 'An import is running. Nothing was changed; try again in a minute',
  },
  noSuchCard: { ru: 'Такой карты нет', en: 'There is no such card' },
  guidTaken: { ru: 'Карта с таким GUID уже есть', en: 'A card with this GUID already exists' },
  alreadyHasCard: {
    ru: 'У этого пациента уже есть карта в этом ЛПУ; найдите и исправьте её',
    en: 'This patient already has a card in this ЛПУ; find it and correct it',
  },
  notTwoPeople: { ru: 'Для объединения нужны два разных пациента', en: 'A merge needs two different people' },
  onlyCard: { ru: 'Это единственная карта пациента', en: "This is the person's only card" },
  undoMergeFirst: {
    ru: 'Эту карту объединил с другими регистратор; сначала отмените то решение',
    en: 'A clerk merged this card with others; undo that decision first',
  },
  beyondYourHosts: {
    ru: 'Это решение касается карт другого хоста. Его примет регистратор, которому доступен весь регион',
    en: "This decision reaches another host's cards. It is for a region-wide clerk to take",
  },
  questionChanged: {
    ru: 'Пока страница была открыта, карты изменились или вопрос уже решили. Ничего не записано; посмотрите ещё раз',
    en: 'The cards have changed, or someone has decided, since the page was opened. Nothing was recorded; look again',
  },
  noSuchDecision: { ru: 'Это решение уже отменено', en: 'This decision has already been undone' },
} satisfies Record<string, Text>;
