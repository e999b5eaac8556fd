/** What is said about a card's values, in imports and forms alike. */
export const CARD_VALUES = {
  'value.needsName': ['нужна фамилия или имя', 'a family name or a name is needed'],
  'value.nothingToFindBy': [
    'карту не по чему найти: нужен полис, СНИЛС, документ, GUID карты или пациента',
    'there is nothing to find the card by: it needs a policy, СНИЛС, document, mkab or personguid',
  ],
  'value.scientific': [
    'Excel превратил номер в число вида 7,7E+15, и цифры потеряны; задайте столбцу формат «Текстовый» и выгрузите или введите номера заново',
    'Excel turned the number into one like 7,7E+15, and its digits are lost; format the column as Text, then export or type the numbers again',
  ],
  'value.fraction': [
    'номер записан как число с дробной частью или разделителями, так делает Excel; задайте столбцу формат «Текстовый»',
    'the number is written with a fraction or separators, as Excel does; format the column as Text',
  ],
  'value.placeholder': [
    'это заглушка, а не номер; значение считается пустым',
    'this is a placeholder and not a number; it counts as empty',
  ],
  'value.filler': [
    'номер похож на заглушку; он сохранён, но карты по нему не связываются',
    'the number looks like a filler; it is kept, but links no cards',
  ],
  'value.commonNumber': [
    'номер стоит на картах с более чем десятью датами рождения или более чем на 2000 карт, это заглушка; по нему никого не найти',
    'the number is on cards with more than ten birthdays, or on over 2,000 cards, so it is a filler and finds nobody',
  ],
  'value.fillerPerson': [
    'GUID пациента из одной повторяющейся цифры — заглушка; значение считается пустым',
    'a person GUID of one repeated digit is a filler; it counts as empty',
  ],
  'value.checkDigit': [
    'контрольная сумма не сходится; значение сохранено как есть',
    'the check digit is wrong; the value is kept as typed',
  ],
  'value.notEnp': [
    'в ЕНП должно быть 16 цифр; значение сохранено как есть',
    'an ЕНП has 16 digits; the value is kept as typed',
  ],
  'value.standInName': [
    'это инициал или слово вместо имени; оно сохранено, но карты по нему не связываются',
    'this is an initial or a stand-in for a name; it is kept, but links no cards',
  ],
  'value.standInBirthday': [
    'дата рождения в будущем либо не позже 01.01.1900; она сохранена, но карты по ней не связываются',
    'the birthday is in the future, or is 1900-01-01 or earlier; it is kept, but links no cards',
  ],
  'value.tooOld': [
    'пациенту больше 120 лет; проверьте год рождения',
    'the patient would be over 120 years old; check the year of birth',
  ],
  'value.futureDeath': [
    'дата смерти ещё не наступила; значение считается пустым',
    'the date of death has not come yet; it counts as empty',
  ],
  'value.otherHostsLpu': [
    'это ЛПУ относится к хосту, карты которого вам менять не разрешено',
    'this ЛПУ belongs to a host whose cards you may not change',
  ],
  'value.otherHostsCard': [
    'карта с этим GUID относится к хосту, карты которого вам менять не разрешено',
    'the card with this GUID belongs to a host whose cards you may not change',
  ],
  'value.severalCards': [
    'у пациента несколько открытых карт в этом ЛПУ; укажите GUID карты',
    "the person has several open cards in this ЛПУ; give the card's mkab",
  ],
  'value.keptByHost': [
    'эту карту ведёт база хоста, и там другое значение; оно остаётся в силе, исправьте его в МИС',
    "this card is kept by its host's database, which says otherwise; the host's value stays, so change it there",
  ],
  'value.anotherAtHost': [
    'эту карту ведёт база хоста, и там на ней другой человек; из строки ничего не взято',
    "this card is kept by its host's database, which has another patient on it; nothing was taken from the row",
  ],
  'value.deletedAtHost': [
    'эту карту ведёт база хоста, и там её больше нет; она не вернётся, пока её не вернёт хост',
    "this card is kept by its host's database, which no longer has it; it stays missing until the host has it again",
  ],
  'value.unknownMkab': [
    'карты с таким GUID нет, а для новой в строке не хватает данных',
    'no card has this GUID, and the row has too little to add one',
  ],
  'value.namedTwice': [
    'карту с этим GUID заменила другая, и у той есть своя строка; эта строка пропущена',
    'the card with this GUID has been replaced by one that has a row of its own; this row is passed over',
  ],
  'value.tooManyRows': [
    'этот GUID карты стоит в {rows} строках или больше; проверьте, тот ли это столбец',
    '{rows} rows or more have this mkab; check that it is the right column',
  ],
  'value.disagrees': [
    'строка {line} говорит о той же записи другое',
    'line {line} disagrees with this one about the same record',
  ],
} as const;
