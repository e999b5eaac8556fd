import { cpSync, symlinkSync, utimesSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ROOT, scratchFolder } from '../support/files';

const NOT_IN_A_CLONE = ['.git', '.env', 'node_modules', 'dist', 'data', 'coverage'];

/** What a clone would hold, in a directory that only its owner can enter. */
export function checkout() {
  const folder = scratchFolder(0o700);
  cpSync(ROOT, folder, { recursive: true, filter: (path) => !NOT_IN_A_CLONE.includes(relative(ROOT, path)) });
  return folder;
}

/** A clone that is installed and built already, and that a test may edit. */
export function workingCopy() {
  const folder = checkout();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true });
  // Copying made the lock file newer than the packages, which would start an installation into the shared folder.
  utimesSync(join(folder, 'package-lock.json'), 0, 0);
  return folder;
}
