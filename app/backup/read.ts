import { open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errorMessage } from '../messages/errors';
import { FORMAT, type Entry, type Manifest, type TableHeader } from './format';

export interface SavedTable extends TableHeader {
  /** Pieces of COPY text. Whatever is left unread is skipped on the way to the next table. */
  data: AsyncIterable<string>;
}

export interface BackupFile {
  manifest: Manifest;
  tables: AsyncIterable<SavedTable>;
  close(): Promise<unknown>;
}

export const damaged = (path: string, problem: string, cause?: unknown): Error =>
  new Error(`${path} is not a whole lpu-auth backup: ${problem}`, { cause });

async function* entriesOf(path: string): AsyncGenerator<Entry, undefined> {
  const input = pipeline((await open(path)).createReadStream(), createGunzip(), () => undefined);
  try {
    let ended = false;
    // Reading goes on past the end mark to the file's last byte, where gzip's checksum is.
    for await (const line of createInterface({ input })) {
      const entry = JSON.parse(line) as Entry;
      if ('end' in entry) ended = true;
      else yield entry;
    }
    if (!ended) throw new Error('it ends too soon');
  } catch (cause) {
    // The messages of these two would quote the file, which holds patients' data.
    const notOurs = cause instanceof SyntaxError || cause instanceof TypeError;
    throw damaged(path, notOurs ? 'it is not JSON' : errorMessage(cause), cause);
  } finally {
    input.destroy();
  }
}

async function* tablesOf(entries: AsyncGenerator<Entry, undefined>): AsyncGenerator<SavedTable> {
  let next = entries.next();
  async function* data(): AsyncGenerator<string> {
    for (let entry = (await next).value; entry && 'data' in entry; entry = (await next).value) {
      yield entry.data;
      next = entries.next();
    }
  }
  for (let entry = (await next).value; entry; entry = (await next).value) {
    if ('table' in entry) {
      await (next = entries.next());
      yield { ...entry, data: data() };
    } else {
      next = entries.next();
    }
  }
}

/** Reads the manifest now and the tables as they are asked for, in bounded memory. */
export async function openBackup(path: string): Promise<BackupFile> {
  const entries = entriesOf(path);
  const close = (): Promise<unknown> => entries.return(undefined);
  const manifest = (await entries.next()).value as Partial<Manifest> | undefined;
  if (manifest?.format !== FORMAT || !Array.isArray(manifest.migrations) || !manifest.sequences) {
    await close();
    throw new Error(`${path} is not an lpu-auth backup of a format that this version reads`);
  }
  return {
    manifest: manifest as Manifest,
    tables: tablesOf(entries),
    close,
  };
}
