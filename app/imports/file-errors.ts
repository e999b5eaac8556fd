import { InputError } from '../messages/errors';
import { LIMITS, megabytes } from './limits';

const error = (ru: string, en: string): InputError => new InputError({ ru, en });

/** Why a whole file cannot be read. Each says what to do about it. */
export const fileError = {
  empty: () => error('Файл пуст', 'The file is empty'),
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
  archive: () =>
    error(
      'Это архив или документ, а не книга XLSX. Распакуйте архив; таблицу сохраните как XLSX или CSV',
      'This is an archive or a document, not an XLSX workbook. Unpack an archive; save a spreadsheet as XLSX or CSV',
    ),
  unknownFormat: () =>
    error(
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
    error(
      'В XML нет записей PERS, medCompany (F003) или zap (F032). Таблицу Excel сохраните как XLSX',
      'The XML has no PERS, medCompany (F003) or zap (F032) records. Save an Excel sheet as XLSX',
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
      'No header row with known column names was found. If the file has none, or other names, map its columns with --columns or --column',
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
      `Данные есть на нескольких листах (${names}); укажите, какой загрузить`,
      `Several sheets hold data (${names}); choose one with --sheet`,
    ),
  noSuchSheet: (name: string) => error(`В книге нет листа «${name}»`, `The workbook has no sheet "${name}"`),
  uploadLost: () =>
    error('Файл больше не хранится; загрузите его снова', 'The file is no longer stored; upload it again'),
  unknownLpu: (id: string) => error(`ЛПУ «${id}» не найдено`, `There is no ЛПУ "${id}"; import the ЛПУ first`),
};
