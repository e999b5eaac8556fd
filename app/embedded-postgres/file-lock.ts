import { join } from 'node:path';
import { lock, lockSync, type LockOptions } from 'proper-lockfile';
import { errorCode } from '../messages/errors';

const RETRY_MS = 100;
const RETRIES = 6000;

function lockOptions(dataDir: string): LockOptions {
  // Losing the lock to a process that thought it stale is survivable: PostgreSQL itself refuses to run twice.
  return { lockfilePath: join(dataDir, 'lock'), stale: 5000, onCompromised: () => undefined };
}

/** Runs `work` under DATA_DIR's file lock, which a process takes to start or stop the server. */
export async function withFileLock<Result>(dataDir: string, work: () => Promise<Result>): Promise<Result> {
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

/** The same for an exit handler, which cannot await. It does nothing if DATA_DIR has been removed. */
export function withFileLockSync(dataDir: string, work: () => void): void {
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
