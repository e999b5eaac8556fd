import { knex, type Knex } from 'knex';
import type { Client } from 'pg';
import type { DatabaseAddress } from './address';
import { clientConfig } from './client';
import { migrationSource } from './migrations';

export interface PoolOptions {
  name: string;
  size: number;
  /** Omitted for work that takes as long as its input is large. */
  statementTimeoutMs?: number;
}

const IDLE_MS = 10_000;

export function createPool(address: DatabaseAddress, { name, size, statementTimeoutMs = 0 }: PoolOptions): Knex {
  const silenceMs = statementTimeoutMs && Math.max(statementTimeoutMs, IDLE_MS) + 5000;
  // Compiling a plan takes longer than any of our statements gains from it.
  const session = `set statement_timeout = ${statementTimeoutMs}; set jit = off; set datestyle = iso`;
  const ignore = (): void => undefined;
  const db = knex({
    client: 'pg',
    connection: {},
    pool: {
      min: 0,
      max: size,
      idleTimeoutMillis: IDLE_MS,
      afterCreate: (client: Client, done: (error: Error | null) => void) => client.query(session, done),
    },
    acquireConnectionTimeout: 10_000,
    migrations: { migrationSource },
    // knex would otherwise put a failed statement's values into its error, and print its own copy of each failure.
    compileSqlOnError: false,
    log: { warn: ignore, error: ignore },
  });

  // knex's own way to renew settings discards every open connection. We need only to ask before each new one.
  const client = db.client as Knex.Client;
  const connect = client.acquireRawConnection.bind(client) as () => Promise<Client>;
  client.acquireRawConnection = async () => {
    client.connectionSettings = await clientConfig(address, name, silenceMs);
    return connect();
  };
  return db;
}

export function poolUsage(db: Knex): Record<string, number> {
  const { pool } = db.client as { pool?: Record<'numUsed' | 'numFree' | 'numPendingAcquires', () => number> };
  return { used: pool?.numUsed() ?? 0, idle: pool?.numFree() ?? 0, waiting: pool?.numPendingAcquires() ?? 0 };
}
