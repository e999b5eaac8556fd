import { message } from '../messages';
import { InputError } from '../messages/errors';
import { LIMITS, megabytes } from './limits';

/** The file is sound, but holds no cards or ЛПУ. In an archive such a file is passed over. */
export class NotATable extends InputError {}

/** Why a whole file cannot be read. Each says what to do about it. */
export const fileError = {
  empty: () => new NotATable(message('file.empty')),
  tooLarge: () => new InputError(message('file.tooLarge', { megabytes: megabytes(LIMITS.fileBytes) })),
  unpacksTooLarge: (limit: number) => new InputError(message('file.unpacksTooLarge', { megabytes: megabytes(limit) })),
  rowTooLong: (line: number) =>
    new InputError(message('file.rowTooLong', { line, length: LIMITS.rowLength, columns: LIMITS.columns })),
  unclosedQuote: (line: number) => new InputError(message('file.unclosedQuote', { line })),
  tooManyLpus: () => new InputError(message('file.tooManyLpus', { limit: LIMITS.lpuRows })),
  oldExcel: () => new InputError(message('file.oldExcel')),
  otherSpreadsheet: (format: string) => new InputError(message('file.otherSpreadsheet', { format })),
  html: () => new NotATable(message('file.html')),
  document: (format: string) => new NotATable(message('file.document', { format })),
  json: () => new NotATable(message('file.json')),
  billingCases: () => new NotATable(message('file.billingCases')),
  otherArchive: (format: string) => new InputError(message('file.otherArchive', { format })),
  password: () => new InputError(message('file.password')),
  emptyArchive: () => new InputError(message('file.emptyArchive')),
  archiveTooLarge: () => new InputError(message('file.archiveTooLarge', { megabytes: megabytes(LIMITS.fileBytes) })),
  tooManyFiles: () => new InputError(message('file.tooManyFiles', { limit: LIMITS.archiveFiles })),
  nestedTooDeep: () => new InputError(message('file.nestedTooDeep', { limit: LIMITS.archiveDepth })),
  unknownFormat: () => new NotATable(message('file.unknownFormat')),
  damaged: (format: string, cause: string) => new InputError(message('file.damaged', { format, cause })),
  doctype: () => new InputError(message('file.doctype')),
  unknownXml: () => new NotATable(message('file.unknownXml')),
  unknownEncoding: (name: string) => new InputError(message('file.unknownEncoding', { name })),
  unclearEncoding: () => new InputError(message('file.unclearEncoding')),
  noHeader: () => new InputError(message('file.noHeader')),
  holdsCards: () => new InputError(message('file.holdsCards')),
  holdsLpus: () => new InputError(message('file.holdsLpus')),
  noSuchColumn: (name: string) => new InputError(message('file.noSuchColumn', { name })),
  noSuchField: (name: string, fields: string) => new InputError(message('file.noSuchField', { name, fields })),
  twoColumns: (one: string, other: string, field: string) =>
    new InputError(message('file.twoColumns', { one, other, field })),
  missingColumn: (field: string) => new InputError(message('file.missingColumn', { field })),
  missingLpu: () => new InputError(message('file.missingLpu')),
  severalSheets: (names: string) => new InputError(message('file.severalSheets', { names })),
  noSuchSheet: (name: string, names: string) => new InputError(message('file.noSuchSheet', { name, names })),
  uploadLost: () => new InputError(message('file.uploadLost')),
  unknownLpu: (id: string) => new InputError(message('file.unknownLpu', { id })),
};
