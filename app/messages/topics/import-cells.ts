/** What an import says about one cell or row. */
export const IMPORT_CELLS = {
  'cell.excelError': [
    'вместо значения ошибка формулы или другая пометка Excel о том, что его не удалось получить',
    "the cell holds a formula's error, or another of Excel's marks for a value that it could not get",
  ],
  'cell.notAValue': [
    'значением поля может быть строка, число, true, false или null',
    'a field holds a string, number, boolean or null',
  ],
  'cell.twoNames': ['одно поле указано под двумя именами', 'one field is given under two names'],
  'cell.notClosedFlag': [
    'ожидается 0 или 1, true или false, да или нет, либо дата',
    'expected 0 or 1, true or false, да or нет, or a date',
  ],
  'cell.unknownLpu': [
    'ЛПУ с таким GUID или МКОД нет; сначала загрузите список ЛПУ',
    'no ЛПУ has this GUID or МКОД; import the ЛПУ first',
  ],
  'cell.ambiguousMcod': [
    'МКОД мог потерять ведущие нули и подходит нескольким ЛПУ; задайте столбцу формат «Текстовый»',
    'the МКОД may have lost leading zeros, and fits several ЛПУ; format the column as Text',
  ],
  'cell.zerosRestored': ['восстановлены ведущие нули', 'lost leading zeros were restored'],
  'cell.notText': [
    'вместо текста в элементе вложенные элементы или атрибуты',
    'the element holds other elements or attributes instead of text',
  ],
  'cell.repeated': [
    'элемент повторяется в записи с разными значениями',
    'the element is repeated in the record with different values',
  ],
  'cell.noMemo': [
    'значение хранится в отдельном memo-файле или в поле неизвестного типа; выгрузите его в символьное поле',
    'the value is kept in a separate memo file, or in a field of an unknown type; export it as a character field',
  ],
  'cell.overflow': [
    'число не поместилось в поле DBF и заменено звёздочками; выгрузите его в более широкое поле',
    'the number did not fit its DBF field and was replaced with asterisks; export it in a wider field',
  ],
  'cell.notCalculated': [
    'в ячейке формула без сохранённого значения; откройте книгу в Excel, пересчитайте и сохраните',
    'the cell holds a formula with no saved value; open the workbook in Excel, recalculate it and save it',
  ],
  'cell.noSharedText': [
    'ячейка ссылается на текст, которого в книге нет; выгрузите книгу заново',
    'the cell refers to a text that the workbook lacks; export the workbook again',
  ],
  'cell.swallowedRows': [
    'не закрыта кавычка, и в ячейку попали следующие строки',
    'a quote is unclosed, and the cell has swallowed the following lines',
  ],
  'cell.checkDivision': [
    'по словам ФИО не видно, где фамилия, а где имя; проверьте, верно ли оно разделено',
    'the full name has more than three words, or an unusual order; check how it was divided',
  ],
  'cell.rounded': [
    'номер побывал в Excel числом, а Excel хранит только 15 цифр, и последняя стала нулём; выгрузите или введите номера заново в столбец формата «Текстовый»',
    'the number was rounded: Excel keeps only 15 digits, and the last has become 0; export or type the numbers again, into a column formatted as Text',
  ],
  'cell.mayLackZeros': [
    'номер короче обычного: могли пропасть ведущие нули; значение сохранено как есть',
    'the number is shorter than usual, and may have lost leading zeros; the value is kept as it is',
  ],
  'cell.twoRepairs': [
    'в СНИЛС не хватает нуля, и контрольная сумма сходится с ним в двух разных местах; впишите все 11 цифр',
    'the СНИЛС has lost a zero, and its checksum holds with the zero in two different places; write all 11 digits',
  ],
  'cell.anAddress': [
    'вместо серии или номера адрес; значения в строке могли сдвинуться, проверьте разделители и кавычки',
    'this is an address and not a series or number; the values of the row may have shifted, check its delimiters and quotes',
  ],
  'cell.notMidnight': [
    'у даты есть время, и это не полночь: часовой пояс мог сдвинуть её на день; день сохранён как написан',
    'the date has a time that is not midnight, so a time zone may have moved it by a day; the day is kept as written',
  ],
  'cell.unsettled': [
    'по датам с косой чертой или дефисом в этом столбце не понять, где день, а где месяц; укажите порядок',
    'the slashed dates of this column do not settle the order of day and month; set it with --date-order, or write YYYY-MM-DD',
  ],
  'cell.serialNumber': [
    'вместо даты число, как её хранит Excel; задайте столбцу формат «Дата»',
    'this is a number, as Excel stores a date; format the column as Date',
  ],
  'cell.wrongWidth': [
    'ячеек в строке: {cells}, а столбцов: {width}; значения могли сдвинуться, проверьте разделители и кавычки',
    'the row has {cells} cells for {width} columns, so values may have shifted; check its delimiters and quotes',
  ],
  'cell.required': ['значение обязательно', 'a value is required'],
  'cell.disagrees': [
    'строка {line} говорит о той же записи другое',
    'line {line} disagrees with this one about the same record',
  ],
} as const;
