import type { DatabaseAddress } from '../../db/address';
import { ensureRunning, runningServer, stopServer, type Cluster } from './cluster';
import { findCluster, SUPERUSER } from './create-cluster';
import { prepareDataDir, storedSecret } from './data-dir';
import { withFileLock } from './file-lock';
import { takeLease } from './leases';

export interface Embedded {
  cluster: Cluster;
  address: DatabaseAddress;
  notice?: string;
  /** Starts the server again if it has died. */
  keepRunning: () => Promise<void>;
  /** Stops the server unless another process is using it. It also runs when this process exits. */
  release: () => void;
}

/** Starts the PostgreSQL of `dataDir`, or joins the one that another process has started. */
export async function openEmbedded(dataDir: string): Promise<Embedded> {
  prepareDataDir(dataDir);
  const password = storedSecret(dataDir, 'postgres-password');
  const { cluster, release } = await withFileLock(dataDir, async () => {
    const found = await findCluster(dataDir, password);
    await ensureRunning(found);
    return { cluster: found, release: takeLease(dataDir, () => stopServer(found)) };
  });

  return {
    cluster,
    notice: cluster.notice,
    release,
    address() {
      const port = runningServer(cluster)?.port;
      if (port === undefined) return Promise.reject(new Error('the embedded PostgreSQL is not running'));
      return Promise.resolve({ host: '127.0.0.1', port, user: SUPERUSER, password, database: 'postgres' });
    },
    async keepRunning() {
      if (!runningServer(cluster)) await withFileLock(dataDir, () => ensureRunning(cluster));
    },
  };
}
