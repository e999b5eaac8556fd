import type { Client, QueryConfig, QueryResultRow } from 'pg';
import type { DatabaseAddress } from './address';
import { destroyClient } from './client';
import { BY_INDEX, openSession, type Settings } from './session';
import { isDataError } from './sql';

/**
 * One connection for one stream of prepared statements, on the path of a token request. Its batches run one at a
 * time, so it needs no pool, and nothing that the console does can take it away.
 */
export interface DedicatedConnection {
  query<Row extends QueryResultRow>(statement: QueryConfig): Promise<Row[]>;
  close(): Promise<void>;
}

const STATEMENT_WITHIN_MS = 4000;

const SETTINGS: Settings = { ...BY_INDEX, statement_timeout: STATEMENT_WITHIN_MS };

/** `setUp` is a statement to run each time that it connects. */
export function createDedicatedConnection(address: DatabaseAddress, name: string, setUp?: string): DedicatedConnection {
  let current: Promise<Client> | undefined;

  async function discard(connection: Promise<Client> | undefined): Promise<void> {
    if (current === connection) current = undefined;
    const client = await connection?.catch(() => undefined);
    if (client) destroyClient(client);
  }

  function connect(): Promise<Client> {
    const connection: Promise<Client> = address().then(async (server) => {
      const client = await openSession(server, {
        name,
        setUp,
        settings: SETTINGS,
        queryTimeoutMs: STATEMENT_WITHIN_MS + 250,
      });
      return client.on('error', () => void discard(connection));
    });
    return connection;
  }

  return {
    async query<Row extends QueryResultRow>(statement: QueryConfig) {
      const connection = (current ??= connect());
      try {
        return (await (await connection).query<Row>(statement)).rows;
      } catch (error) {
        // After any other error this may be a dead server or a standby, so the next statement connects again.
        if (!isDataError(error)) await discard(connection);
        throw error;
      }
    },
    close: () => discard(current),
  };
}
