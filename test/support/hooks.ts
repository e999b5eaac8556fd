import { cleanUp } from './cleanup';
import { stopCluster } from './database';

export const mochaHooks = { afterEach: () => cleanUp(), afterAll: stopCluster };
