import { cleanUp } from './cleanup';
import { reserveCluster, stopCluster } from './shared-cluster';

export const mochaHooks = { afterEach: () => cleanUp() };

export function mochaGlobalSetup() {
  reserveCluster();
  process.on('exit', stopCluster);
}

export const mochaGlobalTeardown = stopCluster;
