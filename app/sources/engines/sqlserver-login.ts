import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { checkServerIdentity, type TLSSocket } from 'node:tls';
import type * as Driver from 'tedious';
import { message } from '../../messages';
import { errorCode } from '../../messages/errors';
import type { SessionOptions } from './engine';
import { hostError } from './host-error';
import { tlsVersions } from './tls';

const CANNOT_OPEN_DATABASE = 4060;
const BROWSER_ANSWERS_WITHIN_MS = 2000;

/** Left to itself, tedious asks four times whatever the answer, and waits for longer than we do. */
async function portOf({ address, signal }: SessionOptions): Promise<number> {
  const { server, instance: instanceName, port } = address;
  if (!instanceName) return port;
  const { instanceLookup } = await import('tedious/lib/instance-lookup.js');
  try {
    return await instanceLookup({ server, instanceName, signal, retries: 0, timeout: BROWSER_ANSWERS_WITHIN_MS });
  } catch (error) {
    throw hostError('unreachable', error, { advice: message('sources.advice.browser') });
  }
}

function checkCertificate(link: TLSSocket, server: string): void {
  // Node checks the chain first and the name last, and has taken an IP address for "localhost". The reason is a code.
  const reason = String(link.authorizationError);
  if (!link.authorized && reason !== 'ERR_TLS_CERT_ALTNAME_INVALID') {
    throw new Error(`the server's certificate was refused: ${reason}`);
  }
  const mismatch = checkServerIdentity(server, link.getPeerCertificate());
  if (mismatch) throw mismatch;
}

/**
 * Decides between the handshake and the login whether the password may be sent, and does so again after a redirect.
 * tedious would send it in the clear to a server that offers no TLS, whatever `encrypt` says. It would also give an
 * IP address as the TLS name, which Node 26 refuses, and it has no way to check a certificate without that name.
 */
function guardTls(connection: Driver.Connection, { address }: SessionOptions): void {
  const negotiate = connection.performTlsNegotiation.bind(connection);
  connection.performTlsNegotiation = async (prelogin, signal) => {
    const { messageIo } = connection;
    const startTls = messageIo.startTls.bind(messageIo);
    messageIo.startTls = (details, name) => startTls(details, isIP(name) ? '' : name, true);
    await negotiate(prelogin, signal).catch((error: unknown) => {
      // Old Windows hangs up when it has no cipher or signature in common with us.
      if (address.legacyTls || !(error instanceof Error) || errorCode(error.cause) !== 'ECONNRESET') throw error;
      throw hostError('unreachable', error, { advice: message('sources.advice.legacyTls') });
    });

    const link = messageIo.securePair?.cleartext;
    if (address.tls === 'disable' || address.tls === 'prefer') return;
    if (!link) throw new Error('the server offers no TLS');
    if (address.tls === 'verify') checkCertificate(link, connection.routingData?.server ?? address.server);
  };
}

/** Connects, follows a redirect, and runs the batch `settings` in the same round trip as tedious's own. */
export async function logIn(
  driver: typeof Driver,
  options: SessionOptions,
  settings: string,
): Promise<Driver.Connection> {
  const { address, password, signal } = options;
  async function connector({ host, port }: { host: string; port: number }): Promise<Socket> {
    const socket = connect({ host, port, noDelay: true, signal });
    await once(socket, 'connect');
    return socket;
  }
  const connection = new driver.Connection({
    server: address.server,
    authentication: { type: 'default', options: { userName: address.user, password } },
    options: {
      port: await portOf(options),
      connector: connector as () => Promise<Socket>,
      database: address.database,
      appName: 'lpu-auth',
      readOnlyIntent: address.readOnlyIntent,
      encrypt: address.tls !== 'disable',
      cryptoCredentialsDetails: tlsVersions(address),
      // This timeout stops counting at the first packet. Ours closes the socket, which ends the statement too.
      requestTimeout: 0,
      maxRetriesOnTransientErrors: 0,
    },
  });
  // A broken link also fails the statement in flight, or the next one.
  connection.on('error', () => undefined);
  guardTls(connection, options);
  const initialSql = connection.getInitialSql();
  connection.getInitialSql = () => `${initialSql}\n${settings}`;

  // tedious keeps only the last error of a login, which is a bare "Login failed", and none of the first batch.
  const refusals: { number: number; message: string }[] = [];
  const collect = (refusal: (typeof refusals)[number]): void => void refusals.push(refusal);
  connection.on('errorMessage', collect);
  const failure = await new Promise<Error | undefined>((resolve) => connection.connect(resolve));
  connection.off('errorMessage', collect);

  if (refusals.length > 0) {
    const wrongDatabase = refusals.some(({ number }) => number === CANNOT_OPEN_DATABASE);
    const advice = wrongDatabase ? message('sources.advice.database') : undefined;
    throw hostError('login', new AggregateError(refusals.map((refusal) => refusal.message)), { password, advice });
  }
  if (failure) throw failure;
  return connection;
}
