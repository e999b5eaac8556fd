import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Writable } from 'node:stream';
import { generateSecret } from '../crypto/secrets';
import { errorCode } from '../messages/errors';

/** Follows a link, and refuses what a rename would destroy, such as a device. */
async function targetOf(path: string): Promise<string> {
  const existing = await stat(path).catch(() => undefined);
  if (existing && !existing.isFile()) throw new Error(`${path} is not a regular file`);
  return existing ? realpath(path) : path;
}

/** Makes a rename survive a power cut. Windows and some network file systems cannot, which is no reason to fail. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined);
  await folder?.sync().catch(() => undefined);
  await folder?.close();
}

/** Has `write` fill and end a private draft, which takes the place of `path` only once it is whole and on disk. */
export async function replaceFile(path: string, write: (file: Writable) => Promise<void>): Promise<void> {
  const target = await targetOf(path);
  const draft = `${target}.${generateSecret(4)}.part`;
  const file = createWriteStream(draft, { flags: 'wx', mode: 0o600, flush: true });
  await once(file, 'open').catch((cause: unknown) => {
    throw new Error(`cannot create a file in ${dirname(target)} (${errorCode(cause) ?? ''})`, { cause });
  });
  try {
    await write(file);
    await rename(draft, target);
    await syncFolder(dirname(target));
  } finally {
    file.destroy();
    await rm(draft, { force: true });
  }
}
