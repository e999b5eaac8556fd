import { Client, type QueryConfig, type QueryResultRow } from 'pg';
import type { DatabaseAddress } from './address';
import { clientConfig } from './client';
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

/** Every statement here reads by index, whatever the planner believed about the table when it was empty. */
const SESSION = `
  set statement_timeout = ${STATEMENT_WITHIN_MS};
  set plan_cache_mode = force_generic_plan; set enable_seqscan = off; set enable_bitmapscan = off; set jit = off`;

export function createDedicatedConnection(address: DatabaseAddress, name: string): DedicatedConnection {
  let connection: Promise<Client> | undefined;

  async function drop(which: Promise<Client> | undefined): Promise<void> {
    if (connection === which) connection = undefined;
    const client = await which?.catch(() => undefined);
    // A polite goodbye would wait for ever on a server that hangs.
    void client?.end();
    client?.connection.stream.destroy();
  }

  function connect(): Promise<Client> {
    const opening = clientConfig(address, name).then(async (config) => {
      const client = new Client({ ...config, query_timeout: STATEMENT_WITHIN_MS + 250 });
      client.on('error', () => void drop(opening));
      await client.connect();
      await client.query(SESSION).catch((error: unknown) => {
        client.connection.stream.destroy();
        throw error;
      });
      return client;
    });
    return opening;
  }

  return {
    async query<Row extends QueryResultRow>(statement: QueryConfig) {
      const used = (connection ??= connect());
      try {
        return (await (await used).query<Row>(statement)).rows;
      } catch (error) {
        // After any other error this may be a dead server or a standby, so the next statement looks afresh.
        if (!isDataError(error)) await drop(used);
        throw error;
      }
    },
    close: () => drop(connection),
  };
}
