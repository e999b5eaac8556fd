import { open } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { gzipContent, openArchive, type Allowance } from './archive';
import { isDbf, openDbf } from './dbf';
import { openDelimited } from './delimited';
import { evidentEncoding, guessEncoding, knownEncoding, sampleOf } from './encoding';
import { refuseForeignBinary, refuseForeignText, refuseForeignZip } from './foreign-formats';
import type { TableFile } from './table';
import { isWorkbook, openXlsx } from './xlsx';
import { openXml } from './xml';
import { openZip } from './zip';

/** What holds for a file and for all that is packed in it. */
interface Opening {
  chosenEncoding: string | undefined;
  allowance: Allowance;
  /** How many archives the file lies in. */
  depth: number;
}

const HEAD_BYTES = 65_536;

async function headOf(path: string): Promise<{ head: Buffer; size: number }> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return { head: buffer.subarray(0, bytesRead), size: (await file.stat()).size };
  } finally {
    await file.close();
  }
}

/** A declaration is believed only if the text cannot speak for itself: editors re-save files and leave it behind. */
async function textEncoding(path: string, head: Buffer): Promise<string> {
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(head.toString('latin1'))?.[1];
  const sample = await sampleOf(path);
  try {
    return guessEncoding(sample);
  } catch (error) {
    if (declared) return knownEncoding(declared);
    throw error;
  }
}

async function openText(path: string, head: Buffer, size: number, chosen: string | undefined): Promise<TableFile> {
  const evident = chosen ?? evidentEncoding(head);
  if (!evident) refuseForeignText(head.toString('latin1'));
  const encoding = evident ?? (await textEncoding(path, head));
  const text = iconv.decode(head, encoding);
  if (text.trim() === '' && size <= HEAD_BYTES) throw fileError.empty();
  refuseForeignText(text);
  return /^\s*<(?!null>)/i.test(text) ? openXml(path, encoding) : openDelimited(path, encoding, text);
}

function insideArchive(opening: Opening): (path: string) => Promise<TableFile> {
  if (opening.depth >= LIMITS.archiveDepth) throw fileError.nestedTooDeep();
  return (path) => openFile(path, { ...opening, depth: opening.depth + 1 });
}

async function openZipped(path: string, head: Buffer, opening: Opening): Promise<TableFile> {
  // A cut file has no list of its parts, but its first bytes still name some.
  const zip = await openZip(path, /\[Content_Types\]|xl\/|docProps\//.test(head.toString('latin1')) ? 'XLSX' : 'ZIP');
  let workbook: TableFile | undefined;
  try {
    if (isWorkbook(zip)) return (workbook = await openXlsx(zip));
    refuseForeignZip(zip);
    return await openArchive(zip.files, opening.allowance, insideArchive(opening));
  } finally {
    if (!workbook) zip.close();
  }
}

async function openFile(path: string, opening: Opening): Promise<TableFile> {
  const { chosenEncoding, allowance } = opening;
  const { head, size } = await headOf(path);
  if (size > LIMITS.fileBytes) throw fileError.tooLarge();

  const signature = head.toString('hex', 0, 4);
  if (signature === '504b0304' || signature === '504b0506') return openZipped(path, head, opening);
  if (signature.startsWith('1f8b')) {
    return openArchive([await gzipContent(path, allowance)], allowance, insideArchive(opening));
  }
  refuseForeignBinary(head);
  return isDbf(head) ? openDbf(path, head, size, chosenEncoding) : openText(path, head, size, chosenEncoding);
}

/** Tells a file's format by its content, never by its name, and opens it with the reader for that. */
export async function openTableFile(path: string, encoding: string | undefined): Promise<TableFile> {
  return openFile(path, {
    chosenEncoding: encoding === undefined ? undefined : knownEncoding(encoding),
    allowance: { bytes: LIMITS.fileBytes },
    depth: 0,
  });
}
