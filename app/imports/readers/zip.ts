import { crc32 } from 'node:zlib';
import iconv from 'iconv-lite';
import { openPromise, type Entry, type ZipFile } from 'yauzl';
import { errorMessage } from '../../messages/errors';
import { fileError } from '../file-errors';

/** A file inside an archive. */
export interface PackedFile {
  name: string;
  /** Unpacked, in bytes. It is known before anything is unpacked, and `read` fails rather than exceed it. */
  size: number;
  read(): AsyncIterable<Buffer>;
}

export interface Zip {
  files: PackedFile[];
  close(): void;
}

const MAX_FILES = 10_000;
const UTF8_NAME_FLAG = 0x800;

/** Russian Windows writes names in cp866, and not in the cp437 that the format prescribes. */
function nameOf(entry: Entry): string {
  const encoding = entry.generalPurposeBitFlag & UTF8_NAME_FLAG ? 'utf-8' : 'cp866';
  return iconv.decode(entry.fileNameRaw, encoding).replaceAll('\\', '/');
}

async function* contentOf(zip: ZipFile, entry: Entry, format: string): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw fileError.password();
  let checksum = 0;
  try {
    for await (const bytes of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(bytes, checksum);
      yield bytes;
    }
  } catch (error) {
    throw fileError.damaged(format, errorMessage(error));
  }
  if (checksum !== entry.crc32) throw fileError.damaged(format, `the checksum of ${nameOf(entry)} is wrong`);
}

/** `format` is what messages call the file. */
export async function openZip(path: string, format: string): Promise<Zip> {
  let opened: ZipFile | undefined;
  try {
    const zip = (opened = await openPromise(path, { autoClose: false, decodeStrings: false }));
    if (zip.entryCount > MAX_FILES) throw new Error(`more than ${MAX_FILES} parts`);
    const files: PackedFile[] = [];
    for await (const entry of zip.eachEntry()) {
      files.push({ name: nameOf(entry), size: entry.uncompressedSize, read: () => contentOf(zip, entry, format) });
    }
    return { files, close: () => zip.close() };
  } catch (error) {
    opened?.close();
    throw fileError.damaged(format, errorMessage(error));
  }
}

export function unpackedSize(files: PackedFile[]): number {
  return files.reduce((bytes, file) => bytes + file.size, 0);
}

export function findFile({ files }: Zip, name: string): PackedFile | undefined {
  return files.find((file) => file.name.toLowerCase() === name.toLowerCase());
}

export async function* asText(file: PackedFile): AsyncGenerator<string> {
  const decoder = iconv.getDecoder('utf-8');
  for await (const bytes of file.read()) yield decoder.write(bytes);
}
