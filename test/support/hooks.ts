import { constants } from 'node:os';
import { cleanUp } from './cleanup';
import { reserveCluster, stopCluster } from './shared-cluster';

export const mochaHooks = { afterEach: () => cleanUp() };

export function mochaGlobalSetup() {
  reserveCluster();
  process.on('exit', stopCluster);
  // A signal would end the run without its exit handlers, and leave PostgreSQL running.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
}

export const mochaGlobalTeardown = stopCluster;
