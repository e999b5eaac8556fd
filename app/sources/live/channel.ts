import type { Knex } from 'knex';
import { createBatcher } from '../../concurrency/batcher';
import type { Keyring } from '../../crypto/keyring';
import type { StaffLog } from '../../history/staff-log';
import type { Logger } from '../../logging/logger';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Clock } from '../../time/clock';
import { createCircuitBreaker } from '../circuit-breaker';
import type { HostClients } from '../clients';
import { createCardMapper } from '../reading/mapper';
import { transactor, type Copy } from '../copy/writing';
import { HostError } from '../engines/host-error';
import type { Source } from '../source';
import { applyChanges, applyLosses } from './apply';
import { compareWithHost, type Comparison } from './compare';
import type { Inquiry } from './inquiry';
import { searchHost } from './search';

/** The queues of one host's requests. Reads never wait for writes, which may themselves be waiting for the registry. */
export interface Channel {
  /** Resolves to `undefined` if the host is down or slow. */
  compare(inquiry: Inquiry): Promise<Comparison | undefined>;
  /** Brings the registry into line with a comparison. Rejects if it cannot, as when an import holds the registry. */
  apply(comparison: Comparison): Promise<void>;
  useLpus(lpus: LpuIndex): void;
}

export interface ChannelDependencies {
  db: Record<'liveChecks' | 'updates', Knex>;
  keyring: Keyring;
  clock: Clock;
  staffLog: StaffLog;
  logger: Logger;
  onLatency: (source: Source, seconds: number) => void;
}

/** It keeps a statement's parameters well below SQL Server's limit. */
const MAX_BATCH = 128;
/** No request waits for a probe, so it can open a connection to a host that is slow only to log in. */
const PROBE_CONNECT_MS = 4000;
const PROBE_ROWS = 100;
const LOCK_WITHIN_MS = 2000;

export function createChannel(clients: HostClients, lpus: LpuIndex, dependencies: ChannelDependencies): Channel {
  const { db, keyring, clock, staffLog, logger, onLatency } = dependencies;
  const { source } = clients;
  const { connection, reader } = clients.live;

  function copyFor(index: LpuIndex): Copy & { lpus: LpuIndex } {
    const mapper = createCardMapper(source, index, { keyring, clock });
    const transact = transactor(db.updates, source, mapper, { staffLog, clock, lockWithinMs: LOCK_WITHIN_MS });
    return { db: db.liveChecks, source, mapper, reader, transact, lpus: index };
  }
  let copy = copyFor(lpus);

  let wasDown = false;
  function report(failure: HostError | undefined): void {
    if (!failure) logger.info({ hostId: source.host_id }, 'a host answers again');
    else if (!wasDown) logger.warn({ err: failure, hostId: source.host_id }, 'a host is down; answering from the copy');
    wasDown = failure !== undefined;
    const changes = { live_error: failure?.text ?? null, live_failed_at: db.liveChecks.fn.now() };
    // Only the console and the metrics read this, and the next probe writes it again.
    db.liveChecks('source_status')
      .where({ source_id: source.id })
      .update(changes)
      .catch(() => undefined);
  }

  // The probe repeats the kind of search that failed, since a host may answer a trivial statement and no other.
  let lastAsked: Inquiry[] = [];
  const breaker = createCircuitBreaker({
    async probe() {
      await connection.ping(PROBE_CONNECT_MS);
      await reader.page({}, PROBE_ROWS);
      await searchHost(reader, lastAsked, undefined);
    },
    onChange: report,
  });
  clients.retired.addEventListener('abort', () => breaker.stop());

  const reads = createBatcher<Inquiry, Comparison>({
    maxBatch: MAX_BATCH,
    run: (inquiries) =>
      breaker.guard(async () => {
        lastAsked = inquiries.slice(0, 1).map((inquiry) => ({ ...inquiry, sought: undefined }));
        const started = performance.now();
        return compareWithHost(copy, inquiries).finally(() => onLatency(source, (performance.now() - started) / 1000));
      }),
  });
  const changes = createBatcher<Comparison, never>({
    run: (comparisons) => applyChanges(copy, comparisons).then(() => []),
  });
  const losses = createBatcher<Comparison, never>({
    run: (comparisons) => applyLosses(copy, clients.background.reader, comparisons).then(() => []),
  });

  return {
    useLpus(index) {
      if (copy.lpus !== index) copy = copyFor(index);
    },

    async compare(inquiry) {
      if (breaker.isOpen()) return undefined;
      return reads.add(inquiry).catch((error: unknown) => {
        if (error instanceof HostError) return undefined;
        throw error;
      });
    },

    async apply(comparison) {
      if (comparison.changed.length > 0) await changes.add(comparison);
      if (comparison.absent.length > 0) await losses.add(comparison);
    },
  };
}
