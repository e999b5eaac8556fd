import { once } from 'node:events';
import { promisify } from 'node:util';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';
import { errorMessage } from '../../messages/errors';
import { fileError } from '../file-errors';
import { LIMITS } from '../limits';

export interface Zip {
  /** The unpacked size of a part, or `undefined` if there is no such part. */
  sizeOf(name: string): number | undefined;
  /** A missing part reads as empty. */
  read(name: string): AsyncIterable<string>;
  close(): void;
}

const MAX_PARTS = 10_000;

/** Judges the size by the directory alone, before unpacking anything; yauzl fails a part that outgrows its entry. */
export async function openZip(path: string): Promise<Zip> {
  const entries = new Map<string, Entry>();
  let zip: ZipFile | undefined;
  try {
    zip = await promisify<string, Options, ZipFile>(yauzl.open)(path, { autoClose: false, lazyEntries: true });
    if (zip.entryCount > MAX_PARTS) throw new Error(`more than ${MAX_PARTS} parts`);
    for (let left = zip.entryCount; left > 0; left--) {
      const next = once(zip, 'entry') as Promise<[Entry]>;
      zip.readEntry();
      const [entry] = await next;
      entries.set(entry.fileName.toLowerCase(), entry);
    }
  } catch (error) {
    zip?.close();
    throw fileError.damaged('XLSX', errorMessage(error));
  }

  const opened = zip;
  if ([...entries.values()].reduce((bytes, entry) => bytes + entry.uncompressedSize, 0) > LIMITS.unpackedBytes) {
    opened.close();
    throw fileError.unpacksTooLarge(LIMITS.unpackedBytes);
  }
  return {
    sizeOf: (name) => entries.get(name.toLowerCase())?.uncompressedSize,
    close: () => opened.close(),
    async *read(name) {
      const entry = entries.get(name.toLowerCase());
      if (!entry) return;
      const stream = await promisify<Entry, NodeJS.ReadableStream>(opened.openReadStream.bind(opened))(entry);
      const decoder = new TextDecoder();
      for await (const bytes of stream) yield decoder.decode(bytes as Buffer, { stream: true });
    },
  };
}
