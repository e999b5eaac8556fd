// Files that we do not read are recognised too, so that the message can say what a file is and what to do with it.
import { fileError } from '../file-errors';
import { findFile, type Zip } from './zip';

const ARCHIVE_SIGNATURES = {
  RAR: '52617221',
  '7z': '377abcaf',
  bzip2: '425a68',
  xz: 'fd377a58',
  zstd: '28b52ffd',
};
const TAR_MARK_AT = 257;

export function refuseForeignBinary(head: Buffer): void {
  const signature = head.toString('hex', 0, 4);
  if (signature === 'd0cf11e0') throw fileError.oldExcel();
  if (signature === '25504446') throw fileError.document('PDF');
  if (head.toString('latin1', TAR_MARK_AT, TAR_MARK_AT + 5) === 'ustar') throw fileError.otherArchive('tar');
  for (const [name, start] of Object.entries(ARCHIVE_SIGNATURES)) {
    if (signature.startsWith(start)) throw fileError.otherArchive(name);
  }
}

export function refuseForeignZip(zip: Zip): void {
  if (findFile(zip, 'xl/workbook.bin')) throw fileError.otherSpreadsheet('XLSB');
  if (findFile(zip, 'content.xml') && findFile(zip, 'mimetype')) throw fileError.otherSpreadsheet('OpenDocument');
  if (findFile(zip, 'word/document.xml')) throw fileError.document('Word');
}

/** A lone NUL between delimiters is how bcp writes an empty string. Any other control character suggests binary data. */
function looksBinary(start: string): boolean {
  const rest = start.replace(/(?<=^|[\t,;|\r\n])\0(?=$|[\t,;|\r\n])/g, '');
  return Array.from(rest).filter((character) => character < '\t').length > 8;
}

export function refuseForeignText(text: string): void {
  const start = text.slice(0, 2048).trimStart();
  const isMarkup = start.startsWith('<');
  if (isMarkup && /urn:schemas-microsoft-com:office:spreadsheet|progid="Excel\.Sheet"/.test(start)) {
    throw fileError.otherSpreadsheet('XML Spreadsheet 2003');
  }
  if (/^MIME-Version:/i.test(start) || (isMarkup && /<(?:!doctype html|html|body|meta|tr)[\s>]/i.test(start))) {
    throw fileError.html();
  }
  if (start.startsWith('{\\rtf')) throw fileError.document('RTF');
  if (/^(?:\[\s*)?\{\s*"/.test(start)) throw fileError.json();
  if (looksBinary(start)) throw fileError.unknownFormat();
}
