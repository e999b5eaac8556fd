import { Socket } from 'node:net';
import { Client, DatabaseError, types, type ClientConfig } from 'pg';
import { errorMessage } from '../app/messages/errors';
import { tlsAttempts } from './tls';
import type { ServerAddress } from './url-options';

// A date stays the calendar day that was stored: as a `Date` it would move with the server's time zone.
types.setTypeParser(types.builtins.DATE, String);
types.setTypeParser(types.builtins.INT8, Number);

export const CONNECT_WITHIN_MS = 3000;
const KEEP_ALIVE_IDLE_MS = 10_000;
/** How pg_hba.conf (28000) and PgBouncer (08P01) turn away a connection for having, or lacking, TLS. */
const REFUSED_CONNECTION = ['28000', '08P01'];
const NO_TLS_OFFERED = 'The server does not support SSL connections';

/** A server that hangs enforces no timeout of its own, so these limits are the client's. */
export interface ClientOptions {
  /** Shown in `pg_stat_activity`, after "lpu-auth". */
  name: string;
  connectTimeoutMs?: number;
  queryTimeoutMs?: number;
  socketTimeoutMs?: number;
}

function socketWithTimeout(timeoutMs: number): Socket {
  const socket = new Socket();
  return socket.setTimeout(timeoutMs, () => socket.destroy(new Error('the database connection went silent')));
}

/** Does not wait for the server's answer, which would take for ever if it hangs. */
export function destroyClient(client: Client): void {
  void client.end();
  client.connection.stream.destroy();
}

async function connectOnce(server: ServerAddress, options: ClientOptions, ssl: ClientConfig['ssl']): Promise<Client> {
  const client = new Client({
    host: server.host,
    port: server.port,
    user: server.user,
    password: server.password,
    database: server.database,
    options: server.serverOptions,
    application_name: server.applicationName ?? `lpu-auth ${options.name}`,
    ssl,
    sslnegotiation: server.tls?.direct ? 'direct' : 'postgres',
    enableChannelBinding: ssl !== false && server.tls?.channelBinding,
    connectionTimeoutMillis: server.connectTimeoutMs ?? options.connectTimeoutMs ?? CONNECT_WITHIN_MS,
    query_timeout: options.queryTimeoutMs,
    keepAlive: server.keepAlive ?? true,
    keepAliveInitialDelayMillis: server.keepAliveIdleMs ?? KEEP_ALIVE_IDLE_MS,
    stream: () => socketWithTimeout(options.socketTimeoutMs ?? 0),
  });
  // A lost connection also fails the statement in progress. Without a listener it would end the process.
  client.on('error', () => undefined);
  try {
    await client.connect();
    return client;
  } catch (error) {
    destroyClient(client);
    throw error;
  }
}

/** False for a wrong password or a server that cannot be reached, where a second attempt would only double the wait. */
function mayDependOnTls(error: unknown): boolean {
  if (error instanceof DatabaseError) return REFUSED_CONNECTION.includes(error.code ?? '');
  const { syscall = '', message } = error as NodeJS.ErrnoException;
  const unreachable = error instanceof AggregateError || ['connect', 'getaddrinfo'].includes(syscall);
  return !unreachable && message !== 'timeout expired';
}

/** Connects with or without TLS, as `sslmode` says. The session keeps the server's default settings. */
export async function openClient(server: ServerAddress, options: ClientOptions): Promise<Client> {
  const [first, second] = tlsAttempts(server.tls);
  try {
    return await connectOnce(server, options, first);
  } catch (firstError) {
    if (second === undefined || !mayDependOnTls(firstError)) throw firstError;
    return connectOnce(server, options, second).catch((cause: unknown) => {
      const reasons = new Set([firstError, cause].map(errorMessage).filter((reason) => reason !== NO_TLS_OFFERED));
      throw new Error([...reasons].join('; '), { cause });
    });
  }
}
