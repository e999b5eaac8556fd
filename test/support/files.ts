import { chmodSync, existsSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { defer } from './cleanup';

export const ROOT = join(__dirname, '..', '..');
export const fixture = (name) => join(ROOT, 'test', 'fixtures', name);

/** Others may pass through it by default, as PostgreSQL's account must when the tests run as root. */
export function makeFolder(mode = 0o711) {
  const folder = mkdtempSync(join(tmpdir(), 'lpu-auth-test-'));
  chmodSync(folder, mode);
  return folder;
}

/** A cluster may lie elsewhere, behind a link. */
export function removeDataDir(dataDir) {
  const cluster = join(dataDir, 'postgres');
  if (existsSync(cluster)) rmSync(realpathSync(cluster), { recursive: true, force: true });
  rmSync(dataDir, { recursive: true, force: true });
}

export function scratchFolder(mode?) {
  const folder = makeFolder(mode);
  defer(() => [join(folder, 'data'), folder].forEach(removeDataDir));
  return folder;
}

export function scratchFile(content, name = 'file') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}
