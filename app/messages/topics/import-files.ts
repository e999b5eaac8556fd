/** Why a whole file cannot be read, and what to do about it. */
export const IMPORT_FILES = {
  'file.empty': ['Файл пуст', 'The file is empty'],
  'file.tooLarge': [
    'Файл больше {megabytes} МБ; разделите его на части',
    'The file is larger than the limit of {megabytes} MB; split it',
  ],
  'file.unpacksTooLarge': [
    'В распакованном виде книга превышает предел {megabytes} МБ; сохраните её как CSV',
    'Unpacked, the workbook is larger than the limit of {megabytes} MB; save it as CSV',
  ],
  'file.rowTooLong': [
    'Строка {line} длиннее {length} символов или шире {columns} столбцов; возможно, не закрыта кавычка',
    'Line {line} is too long: the limit is {length} characters and {columns} columns; a quote may be unclosed',
  ],
  'file.unclosedQuote': ['В строке {line} не закрыта кавычка', 'Line {line} has an unclosed quote'],
  'file.tooManyLpus': ['В файле больше {limit} ЛПУ', 'The file has more than the limit of {limit} ЛПУ'],
  'file.oldExcel': [
    'Это книга старого формата XLS или книга с паролем. Откройте её в Excel и сохраните без пароля как «Книга Excel (*.xlsx)» или CSV',
    'This is an old XLS workbook, or one with a password. Open it in Excel and save it without one as XLSX or CSV',
  ],
  'file.otherSpreadsheet': [
    'Это таблица в формате {format}. Откройте её и сохраните как «Книга Excel (*.xlsx)» или CSV',
    'This is a spreadsheet in the {format} format. Open it and save it as XLSX or CSV',
  ],
  'file.html': [
    'Это веб-страница (HTML), как бы ни назывался файл. Откройте её в Excel и сохраните как «Книга Excel (*.xlsx)» или CSV',
    'This is a web page (HTML), whatever the file is called. Open it in Excel and save it as XLSX or CSV',
  ],
  'file.document': [
    'Это документ {format}, а не таблица. Запросите выгрузку в CSV, XLSX, DBF или XML',
    'This is a {format} document and not a table. Ask for an export in CSV, XLSX, DBF or XML',
  ],
  'file.json': [
    'Это JSON. Из файлов читаются CSV, XLSX, DBF и XML; карты в JSON принимает PUT /api/v2/registry/cards',
    'This is JSON. Files are read as CSV, XLSX, DBF or XML; cards in JSON go to PUT /api/v2/registry/cards',
  ],
  'file.billingCases': [
    'Это файл случаев лечения из реестра счетов: в нём нет имён и дат рождения. Пациенты перечислены в парном файле, имя которого начинается с L (PERS_LIST)',
    'This is the cases file of a billing pair, which has no names or birthdays. The patients are in the other file of the pair, whose name begins with L (PERS_LIST)',
  ],
  'file.otherArchive': [
    'Это архив {format}, а читаются только ZIP и gzip; распакуйте его',
    'This is a {format} archive, and only ZIP and gzip are read; unpack it',
  ],
  'file.password': ['Архив защищён паролем; распакуйте его', 'The archive has a password; unpack it'],
  'file.emptyArchive': ['В архиве нет файла с данными', 'The archive holds no file with data'],
  'file.archiveTooLarge': [
    'В распакованном виде архив превышает предел {megabytes} МБ; разделите данные на части',
    'Unpacked, the archive is larger than the limit of {megabytes} MB; split the data',
  ],
  'file.tooManyFiles': [
    'В архиве больше {limit} файлов; извлеките нужный',
    'The archive has more than the limit of {limit} files; take out the one to import',
  ],
  'file.nestedTooDeep': [
    'Архивы вложены друг в друга глубже {limit} уровней; распакуйте их',
    'The archives are nested deeper than the limit of {limit}; unpack them',
  ],
  'file.unknownFormat': [
    'Формат файла не распознан. Подходят текст с разделителями (CSV), XLSX, DBF и XML фондов ОМС',
    "The file's format is not recognised. Delimited text (CSV), XLSX, DBF and the insurance funds' XML are read",
  ],
  'file.damaged': [
    'Файл {format} повреждён или обрезан: {cause}',
    'The {format} file is damaged or cut short: {cause}',
  ],
  'file.doctype': [
    'XML с объявлением DOCTYPE и сущностями не принимается; удалите это объявление',
    'XML with a DOCTYPE and entities is not accepted; remove the declaration',
  ],
  'file.unknownXml': [
    'В XML нет записей PERS, medCompany (F003) или zap (F032)',
    'The XML has no PERS, medCompany (F003) or zap (F032) records',
  ],
  'file.unknownEncoding': ['Кодировка «{name}» неизвестна', 'The encoding "{name}" is not known'],
  'file.unclearEncoding': [
    'Не удалось уверенно определить кодировку; укажите её, например windows-1251 или cp866',
    'The encoding cannot be told for certain; set it with --encoding, such as windows-1251 or cp866',
  ],
  'file.noHeader': [
    'Не найдена строка с названиями столбцов. Если её нет или названия другие, укажите, что в каком столбце',
    'No header row with known column names was found. If the file has none, or other names, map its columns with --columns or --column, and add --no-header if the first row holds data',
  ],
  'file.holdsCards': [
    'Это список пациентов, а не ЛПУ; загрузите его как карты',
    'This is a list of patients, not of ЛПУ; load it with "import cards"',
  ],
  'file.holdsLpus': [
    'Это список ЛПУ, а не пациентов; загрузите его как ЛПУ',
    'This is a list of ЛПУ, not of patients; load it with "import lpus"',
  ],
  'file.noSuchColumn': ['В файле нет столбца «{name}»', 'The file has no column "{name}"'],
  'file.noSuchField': ['Поля «{name}» нет; есть поля: {fields}', 'There is no field "{name}"; the fields are {fields}'],
  'file.twoColumns': [
    'Столбцы «{one}» и «{other}» оба означают {field}; выберите один',
    'Columns "{one}" and "{other}" both mean {field}; choose one with --column',
  ],
  'file.missingColumn': ['Нет столбца для поля {field}', 'There is no column for {field}; map one with --column'],
  'file.missingLpu': [
    'Нет столбца для поля lpu, и ЛПУ для всего файла не выбрано',
    'There is no column for lpu; name the ЛПУ with --lpu',
  ],
  'file.severalSheets': [
    'Данные есть на нескольких листах или в нескольких файлах архива ({names}); укажите, какой загрузить',
    'Several sheets or packed files hold data ({names}); choose one with --sheet',
  ],
  'file.noSuchSheet': [
    'Листа или файла «{name}» нет; есть: {names}',
    'There is no sheet or packed file "{name}"; there are: {names}',
  ],
  'file.uploadLost': ['Файл больше не хранится; загрузите его снова', 'The file is no longer stored; upload it again'],
  'file.unknownLpu': ['ЛПУ «{id}» не найдено', 'There is no ЛПУ "{id}"; import the ЛПУ first'],
  'file.lpuRemoved': [
    'Пока шла загрузка, одно из её ЛПУ было убрано откатом; ничего не изменено',
    'An ЛПУ of this import was removed meanwhile by a revert; nothing is changed',
  ],
} as const;
