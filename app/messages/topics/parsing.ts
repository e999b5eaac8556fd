/** Why a value cannot be read. None quotes the value, so each is safe to show and to log. */
export const PARSING = {
  'parse.notADate': [
    'ожидается дата в формате ГГГГ-ММ-ДД или ДД.ММ.ГГГГ',
    'expected a date as YYYY-MM-DD or DD.MM.YYYY',
  ],
  'parse.noSuchDay': [
    'такого дня нет в календаре; укажите дату в формате ГГГГ-ММ-ДД',
    'the calendar has no such day; write the date as YYYY-MM-DD',
  ],
  'parse.twoDigitYear': [
    'год указан двумя цифрами, век неизвестен; укажите четыре цифры года: ГГГГ-ММ-ДД',
    'a two-digit year does not tell the century; write all four digits: YYYY-MM-DD',
  ],
  'parse.slashes': [
    'в дате с косой чертой (/) неясен порядок дня и месяца; укажите дату в формате ГГГГ-ММ-ДД',
    'slashes do not tell the order of day and month; write the date as YYYY-MM-DD',
  ],
  'parse.notAFlag': ['ожидается true или false (1 или 0)', 'expected true or false (1 or 0)'],
  'parse.garbled': [
    'текст испорчен неверной кодировкой; укажите кодировку файла или выгрузите его заново',
    "the text is garbled by a wrong encoding; set the file's encoding, or export it again",
  ],
  'parse.notAGuid': [
    'ожидается GUID вида 01234567-89ab-cdef-0123-456789abcdef',
    'expected a GUID such as 01234567-89ab-cdef-0123-456789abcdef',
  ],
  'parse.notAMcod': [
    'ожидается МКОД: до 20 цифр и латинских букв, обычно 6 или 7 цифр',
    'expected a МКОД: up to 20 digits and Latin letters, as a rule 6 or 7 digits',
  ],
  'parse.notASnils': [
    'ожидается СНИЛС из 11 цифр вида XXX-XXX-XXX XX',
    'expected a СНИЛС of 11 digits, as XXX-XXX-XXX XX',
  ],
  'parse.tooLong': ['значение длиннее {length} символов', 'the value is longer than {length} characters'],
  'parse.hasControls': ['значение содержит управляющие символы', 'the value holds control characters'],
  'parse.encodedTwice': [
    'значение закодировано дважды; примените URL-кодирование один раз',
    'the value is encoded twice; apply URL encoding once',
  ],
  'parse.twice': ['указан дважды с разными значениями', 'given twice with different values'],
} as const;
