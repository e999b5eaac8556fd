import type { Knex } from 'knex';
import { createBatcher } from '../app/concurrency/batcher';
import type { DatabaseAddress } from './address';
import { createDedicatedConnection, type DedicatedConnection } from './dedicated-connection';
import { closePool, createPool, poolUsage } from './pool';
import { BY_INDEX } from './session';
import { MARK_AS_SERVING } from './sql';

/** Each kind of work has connections of its own, so that none can starve another. All open on first use. */
export interface Connections {
  readonly address: DatabaseAddress;
  readonly dedicated: Record<
    'lookup' | 'explanations' | 'history' | 'throttle' | 'referenceData' | 'health',
    DedicatedConnection
  >;
  /** Pages and single changes. */
  readonly console: Knex;
  /** Introspection, sealing and housekeeping. */
  readonly service: Knex;
  /** Changes that clinics push or that a live check finds, which may have to queue behind an import. */
  readonly updates: Knex;
  /** Sweeps of the hosts' databases. */
  readonly sweeps: Knex;
  /** What a token request reads here in order to hold it against its host. */
  readonly liveChecks: Knex;
  /** Imports, verification, backups and migrations, which have no time limit. */
  readonly bulk: Knex;
  /** Rejects unless a history row could be written now. */
  checkWritable(): Promise<unknown>;
  usage: () => Record<string, Record<string, number>>;
  close(): Promise<void>;
}

/** It fails or waits wherever a real row would: on a standby, without the right, or behind a lock. */
const WRITE_NOTHING = 'insert into issuance_history (tag) select null from cards where false';

export function createConnections(address: DatabaseAddress): Connections {
  const dedicated = {
    lookup: createDedicatedConnection(address, 'lookup'),
    explanations: createDedicatedConnection(address, 'explanations'),
    history: createDedicatedConnection(address, 'history'),
    throttle: createDedicatedConnection(address, 'throttle'),
    referenceData: createDedicatedConnection(address, 'reference data', MARK_AS_SERVING),
    health: createDedicatedConnection(address, 'health'),
  };
  const pools = {
    console: createPool(address, { name: 'console', size: 6, statementTimeoutMs: 10_000 }),
    service: createPool(address, { name: 'service', size: 5, statementTimeoutMs: 10_000 }),
    updates: createPool(address, { name: 'updates', size: 3, statementTimeoutMs: 25_000, settings: BY_INDEX }),
    sweeps: createPool(address, { name: 'sweeps', size: 3, statementTimeoutMs: 60_000 }),
    liveChecks: createPool(address, { name: 'live checks', size: 3, statementTimeoutMs: 4000 }),
    bulk: createPool(address, { name: 'bulk', size: 3 }),
  };
  const probes = createBatcher<undefined, unknown>({ run: () => dedicated.health.query({ text: WRITE_NOTHING }) });
  return {
    address,
    dedicated,
    ...pools,
    checkWritable: () => probes.add(undefined),
    usage: () => Object.fromEntries(Object.entries(pools).map(([name, pool]) => [name, poolUsage(pool)])),
    async close() {
      await Promise.all(Object.values(dedicated).map((connection) => connection.close()));
      await Promise.all(Object.values(pools).map(closePool));
    },
  };
}
