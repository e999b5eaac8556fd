import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { Client } from 'pg';
import { errorMessage } from '../app/messages/errors';
import type { DatabaseAddress, ServerAddress } from './address';
import { destroyClient, openClient } from './client';
import { IS_OUR_SCHEMA, openSession } from './session';
import { theOnly } from './sql';

const OLDEST_VERSION = 150_000;
const CLIENT = { name: 'start', queryTimeoutMs: 10_000 };
const LOOPBACK = /^(?:127\.|::1$|::ffff:127\.)/;

interface Schemas {
  current: string | null;
  /** Other schemas of the database that hold a set of our tables. */
  others: string[];
  mayCreateTemporary: boolean;
}

const SCHEMAS = `
  select current_schema() as current, has_database_privilege(current_database(), 'temp') as "mayCreateTemporary",
    array(select nspname::text from pg_namespace where ${IS_OUR_SCHEMA} and nspname is distinct from current_schema()) as others`;

async function valueOf(client: Client, text: string): Promise<unknown> {
  return theOnly((await client.query<[unknown]>({ text, rowMode: 'array' })).rows)[0];
}

async function using<Result>(opening: Promise<Client>, work: (client: Client) => Promise<Result>): Promise<Result> {
  const client = await opening.catch((cause: unknown) => {
    throw new Error(`cannot connect to the database (DATABASE_URL): ${errorMessage(cause)}`, { cause });
  });
  return work(client).finally(() => destroyClient(client));
}

/**
 * Under transaction pooling, either one client moves between server processes or two clients meet in one, depending
 * on the order in which the pooler hands them out. The test changes no setting, as others would inherit it.
 */
async function poolsTransactions(server: ServerAddress, first: Client): Promise<boolean> {
  const processOf = (client: Client): Promise<unknown> => valueOf(client, 'select pg_backend_pid()');
  const own = await processOf(first);
  // A pooler greets its client with a process id of its own making.
  if (own === (first as Client & { processID: number }).processID) return false;
  return using(openClient(server, CLIENT), async (second) => {
    for (let round = 0; round < 5; round++) {
      if ((await processOf(first)) !== own || (await processOf(second)) === own) return true;
    }
    return false;
  });
}

async function refuseUnsupported(server: ServerAddress, client: Client): Promise<void> {
  if (Number(await valueOf(client, 'show server_version_num')) < OLDEST_VERSION) {
    throw new Error('DATABASE_URL must name PostgreSQL 15 or later');
  }
  const encoding = String(await valueOf(client, 'show server_encoding'));
  if (!['UTF8', 'SQL_ASCII'].includes(encoding)) {
    throw new Error(`DATABASE_URL must name a database in UTF8, and this one is in ${encoding}`);
  }
  if (await poolsTransactions(server, client)) {
    throw new Error(
      'DATABASE_URL leads to a pooler in transaction pooling mode, where a connection loses its settings and prepared ' +
        'statements; use session pooling (pool_mode = session in PgBouncer) or connect to PostgreSQL directly',
    );
  }
}

function tlsWarning({ tls }: ServerAddress, socket: Duplex): string | false {
  const advice = 'To check it, add sslmode=verify-full and sslrootcert=FILE to DATABASE_URL.';
  if (socket instanceof TLSSocket) {
    return tls?.verify === 'nothing' && `The database server's certificate is not checked. ${advice}`;
  }
  const remote = socket instanceof Socket && socket.remoteAddress !== undefined && !LOOPBACK.test(socket.remoteAddress);
  return (
    remote && tls !== undefined && 'The connection to the database is not encrypted, so its server is not checked.'
  );
}

/** Refuses an external server that the service cannot work on, and returns warnings about one that it can. */
export async function checkServer(address: DatabaseAddress): Promise<string[]> {
  const server = await address();
  await using(openClient(server, CLIENT), (client) => refuseUnsupported(server, client));
  return using(openSession(server, CLIENT), async (client) => {
    const { current, others, mayCreateTemporary } = theOnly((await client.query<Schemas>(SCHEMAS)).rows);
    const warnings = [
      tlsWarning(server, client.connection.stream),
      others.length > 0 &&
        `Using the schema ${current ?? '(none)'}, though lpu-auth's tables are also in ${others.join(', ')}. ` +
          'To choose another, add options=-csearch_path=NAME to DATABASE_URL.',
      !mayCreateTemporary && 'Imports will fail until the role is granted TEMPORARY on the database.',
    ];
    return warnings.filter((warning) => warning !== false);
  });
}
