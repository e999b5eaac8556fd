import { createReadStream, createWriteStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { pipeline as connect } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { printable } from '../../identifiers/text';
import { errorMessage } from '../../messages/errors';
import { fileError, NotATable } from '../file-errors';
import { LIMITS } from '../limits';
import { makeScratchFolder } from '../scratch-folders';
import type { TableFile, Table } from './table';
import { unpackedSize, type PackedFile } from './zip';

/** How many more bytes may be unpacked. Archives inside an archive share it. */
export interface Allowance {
  bytes: number;
}

/** Folders, signatures, a DBF's indexes and memos, documents, and what macOS adds. */
const NEVER_DATA = /\/$|^__MACOSX\/|(?:^|\/)\.[^/]*$|\.(?:sig|sgn|p7s|cdx|idx|mdx|ntx|fpt|dbt|xsd|pdf|docx?|rtf)$/i;

async function* gunzipped(path: string): AsyncGenerator<Buffer> {
  try {
    // Errors reach the reader of the last stream, so the callback has nothing to do.
    yield* connect(createReadStream(path), createGunzip(), () => undefined) as AsyncIterable<Buffer>;
  } catch (error) {
    throw fileError.damaged('gzip', errorMessage(error));
  }
}

/** Gzip does not state its size reliably, so the size is counted first, with nothing written to disk. */
export async function gzipContent(path: string, allowance: Allowance): Promise<PackedFile> {
  let size = 0;
  for await (const bytes of gunzipped(path)) {
    size += bytes.length;
    if (size > allowance.bytes) throw fileError.archiveTooLarge();
  }
  return { name: '', size, read: () => gunzipped(path) };
}

function named(table: Table, file: PackedFile): Table {
  const name = [posix.basename(file.name), table.name].filter(Boolean).join('/');
  return { ...table, name: printable(name) || undefined };
}

/**
 * Unpacks files into a private folder, which lasts until the archive is closed, and gathers their tables. A file that
 * is no table is passed over; a damaged one fails the archive, since it may be the one that was meant.
 */
export async function openArchive(
  packed: PackedFile[],
  allowance: Allowance,
  openFile: (path: string) => Promise<TableFile>,
): Promise<TableFile> {
  const files = packed.filter((file) => !NEVER_DATA.test(file.name));
  if (files.length > LIMITS.archiveFiles) throw fileError.tooManyFiles();
  allowance.bytes -= unpackedSize(files);
  if (allowance.bytes < 0) throw fileError.archiveTooLarge();

  const folder = await makeScratchFolder();
  const opened: TableFile[] = [];
  const tables: Table[] = [];
  const refusals: Error[] = [];
  async function close(): Promise<void> {
    for (const file of opened) await file.close?.();
    await rm(folder, { recursive: true, force: true });
  }

  async function add(file: PackedFile, path: string): Promise<void> {
    await pipeline(file.read(), createWriteStream(path));
    try {
      const unpacked = await openFile(path);
      opened.push(unpacked);
      tables.push(...unpacked.tables.map((table) => named(table, file)));
    } catch (error) {
      if (!(error instanceof NotATable)) throw error;
      refusals.push(error);
    }
  }

  try {
    // Names from the archive never become paths.
    for (const [index, file] of files.entries()) await add(file, join(folder, String(index)));
    if (tables.length === 0) throw refusals[0] ?? fileError.emptyArchive();
    return { tables, close };
  } catch (error) {
    await close();
    throw error;
  }
}
