import { once } from 'node:events';
import { connect } from 'node:net';
import type * as Driver from 'mysql2';
import type { Connection } from 'mysql2/promise';
import { message } from '../../messages';
import type { SessionOptions } from './engine';
import { hostError } from './host-error';
import { tlsVersions } from './tls';

/** An account without rights to all databases is told that access is denied, whether or not there is one. */
const NO_SUCH_DATABASE = [1044, 1049];
const UNKNOWN_VARIABLE = 1193;

const errorNumber = (error: unknown): number => (error as Partial<Driver.QueryError>).errno ?? 0;

/**
 * A server may be set up to overrule the character set of the login.
 * Unlike START TRANSACTION READ ONLY, the session's setting also stops DROP TABLE.
 * MariaDB alone runs the first comment, and MySQL from 5.7.8 alone the second. A join buffer, which both choose for a
 * small table, loses the key's order: each page would then sort all the cards after it.
 */
const sessionSettings = (readOnly: string, { statementTimeoutMs, lockTimeoutMs }: SessionOptions): string => `
  set names utf8mb4 collate utf8mb4_general_ci, session ${readOnly} = 1, lock_wait_timeout = ${Math.ceil(lockTimeoutMs / 1000)}
  /*M!100101 , max_statement_time = ${Math.ceil(statementTimeoutMs / 1000)}, join_cache_level = 0 */
  /*!50708 , max_execution_time = ${statementTimeoutMs}, optimizer_switch = 'block_nested_loop=off' */`;

/** The variable was renamed, and its old name is gone in MySQL 8. The version is only a guess, as a proxy has its own. */
async function applySettings(connection: Connection, serverVersion: string, options: SessionOptions): Promise<void> {
  const [likely, other] = /^(?:5|10)\./.test(serverVersion)
    ? ['tx_read_only', 'transaction_read_only']
    : ['transaction_read_only', 'tx_read_only'];
  await connection.query(sessionSettings(likely, options)).catch((error: unknown) => {
    if (errorNumber(error) !== UNKNOWN_VARIABLE) throw error;
    return connection.query(sessionSettings(other, options));
  });
}

/** Connects, and makes the session read-only. */
export async function logIn(driver: typeof Driver, options: SessionOptions): Promise<Connection> {
  const { address, password, signal } = options;
  const verified = address.tls === 'verify';
  const ssl = { rejectUnauthorized: verified, verifyIdentity: verified, ...tlsVersions(address) } as Driver.SslOptions;
  const socket = connect({ host: address.server, port: address.port, noDelay: true, signal });
  const connection = driver.createConnection({
    // mysql2 names no server to TLS for an IP address. Node then checks the certificate against the socket's `_host`,
    // which it sets only for a name, or else against "localhost".
    stream: Object.assign(socket, { _host: address.server }),
    host: address.server,
    database: address.database,
    user: address.user,
    password,
    ssl: address.tls === 'disable' ? undefined : ssl,
    // Without TLS, MySQL 8 takes a password only encrypted to its public key. Asking the server for that key trusts it
    // as far as TLS with an unchecked certificate does.
    allowPublicKeyRetrieval: true,
    charset: 'utf8mb4_general_ci',
    connectTimeout: 0,
    // With this flag a server may ask its client for any local file.
    flags: ['-LOCAL_FILES'],
    rowsAsArray: true,
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    maxPreparedStatements: 64,
  });
  // A broken link also fails the statement in flight, or the next one.
  connection.on('error', () => undefined);

  const [greeting] = (await once(connection, 'connect').catch((error: unknown) => {
    if (!NO_SUCH_DATABASE.includes(errorNumber(error))) throw error;
    throw hostError('login', error, { password, advice: message('sources.advice.database') });
  })) as [{ serverVersion: string }];
  await applySettings(connection.promise(), greeting.serverVersion, options);
  return connection.promise();
}
