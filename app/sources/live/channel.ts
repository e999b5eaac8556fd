import type { Knex } from 'knex';
import { createBatcher } from '../../concurrency/batcher';
import { orNothingAt } from '../../concurrency/deadline';
import type { Keyring } from '../../crypto/keyring';
import type { StaffLog } from '../../history/staff-log';
import type { Logger } from '../../logging/logger';
import type { LpuIndex } from '../../registry/lpus/lpu';
import type { Clock } from '../../time/clock';
import { createCircuitBreaker } from '../circuit-breaker';
import { UNHURRIED_CONNECT_MS, type HostClients } from '../clients';
import { transactor, type Copy } from '../copy/writing';
import { HostError } from '../engines/host-error';
import { ANY_DAY, onDays } from '../reading/conditions';
import { createCardMapper } from '../reading/mapper';
import { unlessValueRefused } from '../reading/refused-values';
import type { Source } from '../source';
import { compareAgain, compareWithHost, type Comparison } from './compare';
import type { Inquiry } from './inquiry';
import { createReviewer, type Reviewer } from './review';
import { needsSlowSearch, slowSearch, type HostView, type Search } from './search';

/** The queues of one host's requests. Reads never wait for writes, which may themselves be waiting for the registry. */
export interface Channel extends Reviewer {
  /**
   * Resolves to `undefined` if the host is down, or has not answered by the deadline. What was read `earlier` for the
   * same request is not read again.
   */
  compare(inquiry: Inquiry, deadline: number, earlier?: HostView): Promise<Comparison | undefined>;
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
const PROBE_ROWS = 1000;
const LOCK_WITHIN_MS = 2000;

function orNothing(error: unknown): undefined {
  if (error instanceof HostError) return undefined;
  throw error;
}

export function createChannel(clients: HostClients, lpus: LpuIndex, dependencies: ChannelDependencies): Channel {
  const { db, keyring, clock, staffLog, logger, onLatency } = dependencies;
  const { source } = clients;
  const { connection, quick, slow } = clients.live;

  function copyFor(index: LpuIndex): Copy {
    const mapper = createCardMapper(source, index, { keyring, clock });
    const transact = transactor(db.updates, source, mapper, { staffLog, clock, lockWithinMs: LOCK_WITHIN_MS });
    return { db: db.liveChecks, source, mapper, reader: slow, transact, lpus: index, clock };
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

  const breaker = createCircuitBreaker({
    // It owes nothing to any request, and searches because a host may answer a trivial statement and no other.
    async probe() {
      await connection.ping(UNHURRIED_CONNECT_MS);
      await unlessValueRefused(quick.search('birthday', onDays([ANY_DAY]), PROBE_ROWS), () => undefined);
    },
    onChange: report,
  });
  clients.retired.addEventListener('abort', () => breaker.stop());

  const reads = createBatcher<Inquiry, Comparison>({
    maxBatch: MAX_BATCH,
    run: (inquiries) =>
      breaker.guard(async () => {
        const started = performance.now();
        const done = (): void => onLatency(source, (performance.now() - started) / 1000);
        return compareWithHost({ ...copy, reader: quick }, inquiries).finally(done);
      }),
  });
  // Whatever comes of these, it says nothing of the host's health.
  const searches = createBatcher<Search, HostView>({ maxBatch: MAX_BATCH, run: (all) => slowSearch(slow, all) });

  return {
    ...createReviewer(() => copy),

    useLpus(index) {
      if (copy.lpus !== index) copy = copyFor(index);
    },

    async compare(inquiry, deadline, earlier) {
      let comparison = earlier && (await compareAgain(copy, inquiry, earlier));
      if (!comparison && !breaker.isOpen())
        comparison = await orNothingAt(deadline, reads.add(inquiry).catch(orNothing));
      const search = comparison && { inquiry, view: comparison.view };
      if (!search || !needsSlowSearch(search)) return comparison;
      const view = await orNothingAt(deadline, searches.add(search).catch(orNothing));
      return (view && (await compareAgain(copy, inquiry, view))) ?? comparison;
    },
  };
}
