import type { Connections } from '../../db/connections';
import { inSnapshot, theOnly } from '../../db/sql';
import { indexCallers, type Callers } from '../applications/callers';
import { selectApplications } from '../applications/table';
import type { Keyring } from '../crypto/keyring';
import { createCache, type Cache } from '../concurrency/cache';
import type { LpuIndex } from '../registry/lpus/lpu';
import { loadLpus } from '../registry/lpus/store';
import { loadSources, type Source } from '../sources/source';
import type { SigningKey } from './keys/key';
import { loadKeys } from './keys/table';
import type { Layout } from './layout/layout';
import { loadLayouts } from './layout/store';
import { loadSwitches, type Switches } from './switches';

/** What each node keeps in memory. Cards are never among it. */
export interface ReferenceData {
  callers: Callers;
  lpus: LpuIndex;
  /** By the id of their host. */
  sources: ReadonlyMap<number, Source>;
  keys: SigningKey[];
  /** The one in use comes first. */
  layouts: [Layout, ...Layout[]];
  switches: Switches;
}

/** Asking, unlike listening for notifications, misses nothing after a lost connection or a failover. */
export const REFERENCE_DATA_POLL_MS = 250;
/** A node that has not heard from the database for this long asks again before it answers. */
const MAX_AGE_MS = 1500;

const VERSION = { name: 'directory', text: 'select version from directory_version' };

export function createReferenceData(db: Connections, keyring: Keyring): Cache<ReferenceData> {
  return createCache({
    maxAgeMs: MAX_AGE_MS,
    version: async () => theOnly(await db.dedicated.referenceData.query<{ version: string }>(VERSION)).version,
    load: () =>
      inSnapshot(db.service, async (trx) => {
        const lpus = await loadLpus(trx);
        return {
          callers: indexCallers(await selectApplications(trx), lpus.all),
          lpus,
          sources: await loadSources(trx),
          keys: await loadKeys(trx, keyring),
          layouts: await loadLayouts(trx),
          switches: await loadSwitches(trx),
        };
      }),
  });
}
