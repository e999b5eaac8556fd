import { chmodSync, existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, errorMessage } from '../messages/errors';
import { generateSecret } from '../crypto/secrets';

type SecretName = 'app-secret' | 'postgres-password';

/** Other accounts may traverse the directory, as PostgreSQL's has to, but may not list it. */
export function makeTraversableDirectory(path: string): void {
  if (mkdirSync(path, { recursive: true }) !== undefined) chmodSync(path, 0o711);
}

export function prepareDataDir(dataDir: string): void {
  try {
    makeTraversableDirectory(dataDir);
    mkdirSync(join(dataDir, 'leases'), { recursive: true, mode: 0o700 });
  } catch (cause) {
    throw new Error(`DATA_DIR cannot be used: ${errorMessage(cause)}`, { cause });
  }
}

/** Returns the secret kept in DATA_DIR, storing `initial` first if there is none. Of two racing processes, one wins. */
export function storedSecret(dataDir: string, name: SecretName, initial = generateSecret()): string {
  const path = join(dataDir, name);
  if (!existsSync(path)) {
    const draft = `${path}.${process.pid}`;
    writeFileSync(draft, `${initial}\n`, { mode: 0o600, flush: true });
    try {
      linkSync(draft, path);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    } finally {
      rmSync(draft);
    }
  }
  return readFileSync(path, 'utf8').trim();
}

export function replaceSecret(dataDir: string, name: SecretName, secret: string): void {
  rmSync(join(dataDir, name), { force: true });
  storedSecret(dataDir, name, secret);
}
