import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const FOLDER_PREFIX = 'lpu-auth-import-';
const DAY_MS = 86_400_000;

/** Readers go through a file more than once, so an upload, a pipe or an archive is first copied to a private folder. */
export function makeScratchFolder(): Promise<string> {
  return mkdtemp(join(tmpdir(), FOLDER_PREFIX));
}

export async function withScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await makeScratchFolder();
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Removes the copies that a power cut left behind. */
export async function sweepScratchFolders(): Promise<void> {
  for (const name of (await readdir(tmpdir())).filter((entry) => entry.startsWith(FOLDER_PREFIX))) {
    const folder = join(tmpdir(), name);
    const found = await stat(folder).catch(() => undefined);
    if (found && found.uid === (process.getuid?.() ?? found.uid) && found.mtimeMs < Date.now() - DAY_MS) {
      await rm(folder, { recursive: true, force: true });
    }
  }
}
