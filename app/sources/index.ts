import { setTimeout as sleep } from 'node:timers/promises';
import type { Registry } from 'prom-client';
import type { Connections } from '../../db/connections';
import type { Keyring } from '../crypto/keyring';
import type { Actor } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import type { Logger } from '../logging/logger';
import { loadLpus } from '../registry/lpus/store';
import type { Clock } from '../time/clock';
import { createClientRegistry, createHostClient } from './clients';
import { createCardMapper } from './reading/mapper';
import { Interrupted } from './copy/writing';
import { createListings, type SourceListings } from './listings';
import { createLiveChecks, type LiveChecks } from './live';
import { registerSourceMetrics } from './metrics';
import type { Source, SourceSettings, SweepSummary } from './source';
import { reportSources, type SourceReport } from './status';
import { createSourceStore, type SourceStore } from './store';
import { createJobs } from './sweeps/jobs';
import { leaseSource, type Lease } from './sweeps/lease';
import { createScheduler } from './sweeps/scheduler';
import type { SweepOptions } from './sweeps/sweep';
import { tryHost, type Trial } from './trial';

/** The hosts' own databases, and all that reads them. */
export interface Sources extends SourceStore, SourceListings {
  list: () => Promise<SourceReport[]>;
  /** Tries settings that need not be stored yet. Without a `password` it uses that of the host's source. */
  trial(hostId: number, settings: SourceSettings, password?: string): Promise<Trial>;
  /** One whole sweep, now, after any that is running on this node or another. */
  sync(actor: Actor, source: Source, options?: SweepOptions): Promise<SweepSummary>;
  live: LiveChecks;
  startDue: (stopping: AbortSignal) => Promise<void>;
  registerMetrics(registry: Registry): void;
  /** Ends the running sweeps, and closes every connection to a host. */
  stop(): Promise<void>;
}

interface Dependencies {
  db: Connections;
  keyring: Keyring;
  clock: Clock;
  staffLog: StaffLog;
  logger: Logger;
}

const LEASE_RETRY_MS = 200;

export function createSources({ db, keyring, clock, staffLog, logger }: Dependencies): Sources {
  const clients = createClientRegistry(keyring);
  const jobs = createJobs({ db: db.sweeps, clients, keyring, clock, staffLog });
  const scheduler = createScheduler(db.service, clients, jobs, logger);
  const liveLatency = new Map<number, number>();
  const onLatency = ({ id }: Source, seconds: number): void => void liveLatency.set(id, seconds);

  async function waitForLease(source: Source, onWaiting?: () => void): Promise<Lease> {
    for (let tries = 0; ; tries++) {
      const lease = await leaseSource(db.service, source.id);
      if (lease) return lease;
      if (!(await db.service('sources').where({ id: source.id }).first('id'))) throw new Interrupted();
      if (tries === 0) onWaiting?.();
      await sleep(LEASE_RETRY_MS);
    }
  }

  async function storedPassword(hostId: number): Promise<string> {
    const source = await db.console('sources').where({ host_id: hostId }).first('encrypted_password');
    return source ? keyring.decrypt(source.encrypted_password) : '';
  }

  return {
    ...createSourceStore(db, keyring, staffLog, clock),
    ...createListings(db.console),
    list: () => reportSources(db.console),
    live: createLiveChecks(clients, { db, keyring, clock, staffLog, logger, onLatency }),
    startDue: scheduler.startDue,
    registerMetrics: (registry) => registerSourceMetrics(registry, () => reportSources(db.service), liveLatency),

    async trial(hostId, settings, password) {
      const lpus = await loadLpus(db.console);
      const mapper = createCardMapper({ ...settings, host_id: hostId }, lpus, { keyring, clock });
      const client = createHostClient(settings, password ?? (await storedPassword(hostId)));
      return tryHost({ ...client, db: db.console, lpus, mapper }, settings).finally(() => client.connection.close());
    },

    sync: async (actor, source, options = {}) =>
      jobs.sweep(source, await waitForLease(source, options.onWaiting), actor, options),

    async stop() {
      await clients.close();
      await scheduler.idle();
    },
  };
}
