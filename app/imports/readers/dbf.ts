import { DBFFile, DELETED } from 'dbffile';
import { errorMessage } from '../../messages/errors';
import { fileError } from '../file-errors';
import { cellReader, READ_AS_TEXT } from './dbf-cells';
import { guessEncoding } from './encoding';
import type { Row, TableFile } from './table';

const VERSIONS = [0x02, 0x03, 0x04, 0x05, 0x30, 0x31, 0x32, 0x43, 0x63, 0x83, 0x8b, 0x8e, 0xcb, 0xf5, 0xfb];
const CODE_PAGES: Partial<Record<number, string>> = { 0x26: 'cp866', 0x65: 'cp866', 0xc9: 'windows-1251' };
const CODE_PAGE_AT = 29;
const RECORDS_PER_CHUNK = 1000;

export function isDbf(head: Buffer): boolean {
  if (head.length < 65 || !VERSIONS.includes(head.readUInt8(0))) return false;
  return head.readUInt8(2) <= 12 && head.readUInt8(3) <= 31 && /[A-Z+@]/.test(head.toString('latin1', 43, 44));
}

function damaged(error: unknown): never {
  throw fileError.damaged('DBF', errorMessage(error));
}

function open(path: string, encoding: string): Promise<DBFFile> {
  return DBFFile.open(path, { encoding, readMode: 'loose', includeDeletedRecords: true }).catch(damaged);
}

/** Deleted records are not rows, but they keep their numbers. */
async function* recordsOf(path: string, head: Buffer, encoding: string): AsyncGenerator<Row[]> {
  const dbf = await open(path, 'latin1');
  const cellsOf = cellReader(dbf.fields, head, encoding);
  // Fields are renamed because their names need not be unique.
  dbf.fields = dbf.fields.map((field, index) => ({
    ...field,
    name: String(index),
    type: READ_AS_TEXT.includes(field.type) ? 'C' : field.type,
  }));

  for (let line = 0; line < dbf.recordCount;) {
    yield (await dbf.readRecords(RECORDS_PER_CHUNK).catch(damaged)).flatMap((record) => {
      line++;
      return record[DELETED] ? [] : [{ line, cells: cellsOf(record) }];
    });
  }
}

/** The text decides, because a header's code page is so often missing or wrong. Binary fields stay out of the sample. */
async function detectEncoding(path: string, head: Buffer, declared: string | undefined): Promise<string> {
  let sample = '';
  for await (const rows of recordsOf(path, head, 'latin1')) {
    const texts = rows.flatMap((row) => row.cells).filter((cell) => typeof cell === 'string');
    sample += (texts.join(' ').match(/[\x80-\xFF]+ ?/g) ?? []).join(' ');
    if (sample.length > 4096) break;
  }
  if (sample === '') return declared ?? 'cp866';
  try {
    return guessEncoding(Buffer.from(sample, 'latin1'));
  } catch (error) {
    if (declared) return declared;
    throw error;
  }
}

export async function openDbf(
  path: string,
  head: Buffer,
  size: number,
  chosenEncoding: string | undefined,
): Promise<TableFile> {
  const [records, headerBytes, recordBytes] = [head.readUInt32LE(4), head.readUInt16LE(8), head.readUInt16LE(10)];
  if (headerBytes + records * recordBytes > size)
    throw fileError.damaged('DBF', `its header promises ${records} records`);

  const { fields } = await open(path, 'latin1');
  if (fields.reduce((bytes, field) => bytes + field.size, 1) !== recordBytes) {
    throw fileError.damaged('DBF', 'its fields do not add up to its record length');
  }
  const encoding = chosenEncoding ?? (await detectEncoding(path, head, CODE_PAGES[head.readUInt8(CODE_PAGE_AT)]));
  const headings = (await open(path, encoding)).fields.map((field) => field.name);
  const rows = (): AsyncIterable<Row[]> => recordsOf(path, head, encoding);
  return { tables: [{ format: 'dbf', encoding, headings, missingCell: 'damage', rows }] };
}
