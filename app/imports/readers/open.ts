import { open } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';
import { isDbf, openDbf } from './dbf';
import { openDelimited } from './delimited';
import { evidentEncoding, guessEncoding, knownEncoding, sampleOf } from './encoding';
import type { Source } from './table';
import { openXlsx } from './xlsx';
import { openXml } from './xml';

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

/** Tells a file's format by its content, never by its name, and opens it with the reader for that. */
export async function openSource(path: string, chosenEncoding: string | undefined): Promise<Source> {
  const chosen = chosenEncoding === undefined ? undefined : knownEncoding(chosenEncoding);
  const { head, size } = await headOf(path);
  if (size > LIMITS.fileBytes) throw fileError.tooLarge();

  const signature = head.toString('hex', 0, 4);
  if (signature === '504b0304') return openXlsx(path);
  if (signature === 'd0cf11e0') throw fileError.oldExcel();
  if (/^(?:1f8b|52617221|377abcaf|25504446)/.test(signature)) throw fileError.archive();
  if (isDbf(head)) return openDbf(path, head, size, chosen);

  const evident = chosen ?? evidentEncoding(head);
  if (!evident && head.subarray(0, 1024).filter((byte) => byte < 9).length > 8) throw fileError.unknownFormat();
  const encoding = evident ?? (await textEncoding(path, head));
  const text = iconv.decode(head, encoding);
  if (text.trim() === '' && size <= HEAD_BYTES) throw fileError.empty();
  if (/^\s*(?:\[\s*)?\{\s*"/.test(text)) throw fileError.unknownFormat();
  return /^\s*</.test(text) ? openXml(path, encoding) : openDelimited(path, encoding, text);
}
