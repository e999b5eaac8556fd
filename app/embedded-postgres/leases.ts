import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lock, lockSync, type LockOptions } from 'proper-lockfile';
import { errorCode } from '../messages/errors';
import { generateSecret } from '../crypto/secrets';
import { isRunning } from './processes';

const RETRY_MS = 100;
const RETRIES = 6000;

function lockOptions(dataDir: string): LockOptions {
  // Losing the lock to a process that thought it stale is survivable: PostgreSQL itself refuses to run twice.
  return { lockfilePath: join(dataDir, 'lock'), stale: 5000, onCompromised: () => undefined };
}

/** Runs `work` while no other process starts or stops DATA_DIR's server. */
export async function exclusively<Result>(dataDir: string, work: () => Promise<Result>): Promise<Result> {
  const unlock = await lock(dataDir, lockOptions(dataDir)).catch((error: unknown) => {
    if (errorCode(error) !== 'ELOCKED') throw error;
    return lock(dataDir, { ...lockOptions(dataDir), retries: { retries: RETRIES, factor: 1, minTimeout: RETRY_MS } });
  });
  try {
    return await work();
  } finally {
    await unlock().catch(() => undefined);
  }
}

function exclusivelySync(dataDir: string, work: () => void): void {
  for (let retries = 0; retries < RETRIES; retries++) {
    let unlock: () => void;
    try {
      unlock = lockSync(dataDir, lockOptions(dataDir));
    } catch (error) {
      if (errorCode(error) !== 'ELOCKED') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
      continue;
    }
    work();
    unlock();
    return;
  }
}

/**
 * Marks this process as a user of the server, and returns the function that ends that. Whoever leaves last runs
 * `whenLast`, so a command neither stops the service's database nor leaves one behind. A killed user counts as gone.
 */
export function takeLease(dataDir: string, whenLast: () => void): () => void {
  const folder = join(dataDir, 'leases');
  const own = join(folder, `${process.pid}-${generateSecret(4)}`);
  writeFileSync(own, '');

  function release(): void {
    process.off('exit', release);
    exclusivelySync(dataDir, () => {
      rmSync(own, { force: true });
      for (const lease of readdirSync(folder)) {
        if (!isRunning(parseInt(lease, 10))) rmSync(join(folder, lease), { force: true });
      }
      if (readdirSync(folder).length === 0) whenLast();
    });
  }

  process.on('exit', release);
  return release;
}
