import { InputError } from '../messages/errors';
import { LIMITS, megabytes } from './limits';

/** The file is sound, but holds no cards or ЛПУ. In an archive such a file is passed over. */
export class NotATable extends InputError {}

const error = (ru: string, en: string): InputError => new InputError({ ru, en });
const notATable = (ru: string, en: string): InputError => new NotATable({ ru, en });

/** Why a whole file cannot be read. Each says what to do about it. */
export const fileError = {
  empty: () => notATable('Файл пуст', 'The file is empty'),
  tooLarge: () =>
    error(
      `Файл больше ${megabytes(LIMITS.fileBytes)} МБ; разделите его на части`,
      `The file is larger than the limit of ${megabytes(LIMITS.fileBytes)} MB; split it`,
    ),
  unpacksTooLarge: (limit: number) =>
    error(
      `В распакованном виде книга превышает предел ${megabytes(limit)} МБ; сохраните её как CSV`,
      `Unpacked, the workbook is larger than the limit of ${megabytes(limit)} MB; save it as CSV`,
    ),
  rowTooLong: (line: number) =>
    error(
      `Строка ${line} длиннее ${LIMITS.rowLength} символов или шире ${LIMITS.columns} столбцов; возможно, не закрыта кавычка`,
      `Line ${line} is too long: the limit is ${LIMITS.rowLength} characters and ${LIMITS.columns} columns; a quote may be unclosed`,
    ),
  unclosedQuote: (line: number) => error(`В строке ${line} не закрыта кавычка`, `Line ${line} has an unclosed quote`),
  tooManyLpus: () =>
    error(`В файле больше ${LIMITS.lpuRows} ЛПУ`, `The file has more than the limit of ${LIMITS.lpuRows} ЛПУ`),
  oldExcel: () =>
    error(
      'Это книга старого формата XLS или книга с паролем. Откройте её в Excel и сохраните без пароля как «Книга Excel (*.xlsx)» или CSV',
      'This is an old XLS workbook, or one with a password. Open it in Excel and save it without one as XLSX or CSV',
    ),
  otherSpreadsheet: (format: string) =>
    error(
      `Это таблица в формате ${format}. Откройте её и сохраните как «Книга Excel (*.xlsx)» или CSV`,
      `This is a spreadsheet in the ${format} format. Open it and save it as XLSX or CSV`,
    ),
  html: () =>
    notATable(
      'Это веб-страница (HTML), как бы ни назывался файл. Откройте её в Excel и сохраните как «Книга Excel (*.xlsx)» или CSV',
      'This is a web page (HTML), whatever the file is called. Open it in Excel and save it as XLSX or CSV',
    ),
  document: (format: string) =>
    notATable(
      `Это документ ${format}, а не таблица. Запросите выгрузку в CSV, XLSX, DBF или XML`,
      `This is a ${format} document and not a table. Ask for an export in CSV, XLSX, DBF or XML`,
    ),
  json: () =>
    notATable(
      'Это JSON. Из файлов читаются CSV, XLSX, DBF и XML; карты в JSON принимает PUT /api/v2/registry/cards',
      'This is JSON. Files are read as CSV, XLSX, DBF or XML; cards in JSON go to PUT /api/v2/registry/cards',
    ),
  billingCases: () =>
    notATable(
      'Это файл случаев лечения из реестра счетов: в нём нет имён и дат рождения. Пациенты перечислены в парном файле, имя которого начинается с L (PERS_LIST)',
      'This is the cases file of a billing pair, which has no names or birthdays. The patients are in the other file of the pair, whose name begins with L (PERS_LIST)',
    ),
  otherArchive: (format: string) =>
    error(
      `Это архив ${format}, а читаются только ZIP и gzip; распакуйте его`,
      `This is a ${format} archive, and only ZIP and gzip are read; unpack it`,
    ),
  password: () => error('Архив защищён паролем; распакуйте его', 'The archive has a password; unpack it'),
  emptyArchive: () => error('В архиве нет файла с данными', 'The archive holds no file with data'),
  archiveTooLarge: () =>
    error(
      `В распакованном виде архив превышает предел ${megabytes(LIMITS.fileBytes)} МБ; разделите данные на части`,
      `Unpacked, the archive is larger than the limit of ${megabytes(LIMITS.fileBytes)} MB; split the data`,
    ),
  tooManyFiles: () =>
    error(
      `В архиве больше ${LIMITS.archiveFiles} файлов; извлеките нужный`,
      `The archive has more than the limit of ${LIMITS.archiveFiles} files; take out the one to import`,
    ),
  nestedTooDeep: () =>
    error(
      `Архивы вложены друг в друга глубже ${LIMITS.archiveDepth} уровней; распакуйте их`,
      `The archives are nested deeper than the limit of ${LIMITS.archiveDepth}; unpack them`,
    ),
  unknownFormat: () =>
    notATable(
      'Формат файла не распознан. Подходят текст с разделителями (CSV), XLSX, DBF и XML фондов ОМС',
      "The file's format is not recognised. Delimited text (CSV), XLSX, DBF and the insurance funds' XML are read",
    ),
  damaged: (format: string, cause: string) =>
    error(`Файл ${format} повреждён или обрезан: ${cause}`, `The ${format} file is damaged or cut short: ${cause}`),
  doctype: () =>
    error(
      'XML с объявлением DOCTYPE и сущностями не принимается; удалите это объявление',
      'XML with a DOCTYPE and entities is not accepted; remove the declaration',
    ),
  unknownXml: () =>
    notATable(
      'В XML нет записей PERS, medCompany (F003) или zap (F032)',
      'The XML has no PERS, medCompany (F003) or zap (F032) records',
    ),
  unknownEncoding: (name: string) => error(`Кодировка «${name}» неизвестна`, `The encoding "${name}" is not known`),
  unclearEncoding: () =>
    error(
      'Не удалось уверенно определить кодировку; укажите её, например windows-1251 или cp866',
      'The encoding cannot be told for certain; set it with --encoding, such as windows-1251 or cp866',
    ),
  noHeader: () =>
    error(
      'Не найдена строка с названиями столбцов. Если её нет или названия другие, укажите, что в каком столбце',
      'No header row with known column names was found. If the file has none, or other names, map its columns with --columns or --column, and add --no-header if the first row holds data',
    ),
  otherKind: (kind: 'cards' | 'lpus') =>
    kind === 'cards'
      ? error(
          'Это список пациентов, а не ЛПУ; загрузите его как карты',
          'This is a list of patients, not of ЛПУ; load it with "import cards"',
        )
      : error(
          'Это список ЛПУ, а не пациентов; загрузите его как ЛПУ',
          'This is a list of ЛПУ, not of patients; load it with "import lpus"',
        ),
  noSuchColumn: (name: string) => error(`В файле нет столбца «${name}»`, `The file has no column "${name}"`),
  noSuchField: (name: string, fields: string) =>
    error(`Поля «${name}» нет; есть поля: ${fields}`, `There is no field "${name}"; the fields are ${fields}`),
  twoColumns: (one: string, other: string, field: string) =>
    error(
      `Столбцы «${one}» и «${other}» оба означают ${field}; выберите один`,
      `Columns "${one}" and "${other}" both mean ${field}; choose one with --column`,
    ),
  missingColumn: (field: string) =>
    error(
      `Нет столбца для поля ${field}${field === 'lpu' ? ', и ЛПУ для всего файла не выбрано' : ''}`,
      `There is no column for ${field}; ${field === 'lpu' ? 'name the ЛПУ with --lpu' : 'map one with --column'}`,
    ),
  severalSheets: (names: string) =>
    error(
      `Данные есть на нескольких листах или в нескольких файлах архива (${names}); укажите, какой загрузить`,
      `Several sheets or packed files hold data (${names}); choose one with --sheet`,
    ),
  noSuchSheet: (name: string, names: string) =>
    error(
      `Листа или файла «${name}» нет; есть: ${names}`,
      `There is no sheet or packed file "${name}"; there are: ${names}`,
    ),
  uploadLost: () =>
    error('Файл больше не хранится; загрузите его снова', 'The file is no longer stored; upload it again'),
  unknownLpu: (id: string) => error(`ЛПУ «${id}» не найдено`, `There is no ЛПУ "${id}"; import the ЛПУ first`),
};
