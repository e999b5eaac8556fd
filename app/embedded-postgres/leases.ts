import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateSecret } from '../crypto/secrets';
import { withFileLockSync } from './file-lock';
import { isRunning } from './processes';

/**
 * Records that this process uses the server, and returns the function that releases the lease. The last process to
 * release one runs `whenLast`, so a command neither stops the service's database nor leaves its own running. The
 * lease of a killed process does not count.
 */
export function takeLease(dataDir: string, whenLast: () => void): () => void {
  const folder = join(dataDir, 'leases');
  const own = join(folder, `${process.pid}-${generateSecret(4)}`);
  writeFileSync(own, '');

  function release(): void {
    process.off('exit', release);
    withFileLockSync(dataDir, () => {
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
