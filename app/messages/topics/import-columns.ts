/** Why an ignored column looks as if it matters. */
export const IMPORT_COLUMNS = {
  'column.deathDate': [
    'похоже, в нём дата смерти, и такие пациенты продолжат получать токены',
    'it seems to hold a date of death, and such patients will go on getting tokens',
  ],
  'column.deathMark': [
    'похоже, в нём отметка о смерти, и такие пациенты продолжат получать токены',
    'it seems to hold a mark of death, and such patients will go on getting tokens',
  ],
  'column.detachment': [
    'похоже, в нём открепление от ЛПУ, и такие пациенты продолжат получать токены',
    'it seems to hold a detachment from the ЛПУ, and such patients will go on getting tokens',
  ],
  'column.deletion': [
    'похоже, в нём отметка об удалении, и такие пациенты продолжат получать токены',
    'it seems to hold a deletion mark, and such patients will go on getting tokens',
  ],
  'column.closing': [
    'похоже, в нём закрытие карты, и такие пациенты продолжат получать токены',
    'it seems to hold the closing of a card, and such patients will go on getting tokens',
  ],
  'column.lpuNumber': [
    'в нём ЛПУ карты, но не её МКОД или GUID, и все карты попадут в одно ЛПУ; если ЛПУ несколько, выгрузите их МКОД или каждое отдельным файлом',
    "it names each card's ЛПУ, but not by МКОД or GUID, so all the cards land in one ЛПУ; if there are several, export their МКОД, or a file for each",
  ],
  'column.lpu': [
    'похоже, в нём ЛПУ карты, а все карты попадут в одно ЛПУ',
    "it seems to name each card's ЛПУ, while all the cards will land in one",
  ],
  'column.number': [
    'похоже, в нём {number}, и пациентов нельзя будет найти по этому номеру',
    'it seems to hold the {number}, and patients will not be found by that number',
  ],
  'column.keyIgnored': ['поле пропущено: {reason}', 'the field is ignored: {reason}'],
  'column.keyToRename': [
    'поле пропущено: {reason}; передайте его как {field}',
    'the field is ignored: {reason}; send it as {field}',
  ],
} as const;
