import { knex, type Knex } from 'knex';
import type { Client } from 'pg';
import type { DatabaseAddress } from './address';
import { destroyClient } from './client';
import { migrationSource } from './migration-source';
import { openSession, type Settings } from './session';

export interface PoolOptions {
  name: string;
  size: number;
  /** Omitted for work that takes as long as its input is large. */
  statementTimeoutMs?: number;
  settings?: Settings;
}

type Pool = knex.KnexPool<Client>;

const IDLE_MS = 10_000;
const ACQUIRE_WITHIN_MS = 10_000;

/** knex's own pool would keep one address for all its connections, and could not try both with and without TLS. */
function connectionPool(address: DatabaseAddress, { name, size, statementTimeoutMs = 0, settings }: PoolOptions): Pool {
  const broken = new WeakSet<Client>();
  return new knex.KnexPool<Client>({
    min: 0,
    max: size,
    idleTimeoutMillis: IDLE_MS,
    acquireTimeoutMillis: ACQUIRE_WITHIN_MS,
    propagateCreateError: true,
    async create() {
      const client = await openSession(await address(), {
        name,
        settings: { ...settings, statement_timeout: statementTimeoutMs },
        socketTimeoutMs: statementTimeoutMs && Math.max(statementTimeoutMs, IDLE_MS) + 5000,
      });
      return client.on('error', () => broken.add(client)).on('end', () => broken.add(client));
    },
    validate: (client) => !broken.has(client),
    destroy: destroyClient,
  });
}

export function knexConfig(address: DatabaseAddress, options: PoolOptions): Knex.Config {
  const ignore = (): void => undefined;
  return {
    client: 'pg',
    connectionPool: connectionPool(address, options),
    migrations: { migrationSource },
    // knex would otherwise put a failed statement's values into its error, and print its own copy of each failure.
    compileSqlOnError: false,
    log: { warn: ignore, error: ignore },
  };
}

/** Close it with `closePool`: knex's `destroy` leaves a pool that it was given open. */
export function createPool(address: DatabaseAddress, options: PoolOptions): Knex {
  return knex(knexConfig(address, options));
}

function poolOf(db: Knex): Pool {
  return (db.client as { config: { connectionPool: Pool } }).config.connectionPool;
}

export async function closePool(db: Knex): Promise<void> {
  // The pool waits for the connections in use, which knex can give back only while it is open itself.
  await poolOf(db).destroy();
  await db.destroy();
}

export function poolUsage(db: Knex): Record<string, number> {
  const pool = poolOf(db);
  return {
    used: pool.numUsed(),
    idle: pool.numFree(),
    waiting: pool.numPendingAcquires(),
  };
}
