import { setTimeout as sleep } from 'node:timers/promises';
import { withTimeout } from '../../concurrency/deadline';
import { createSerialQueue } from '../../concurrency/serial';
import { message } from '../../messages';
import type { EngineName, HostAddress } from './address';
import type { Dialect, Engine, Result, Session } from './engine';
import { HostError, hostError, isStatementFailure } from './host-error';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { sqlserver } from './sqlserver';
import { tlsAdvice } from './tls';

const ENGINES: Record<EngineName, Engine> = { sqlserver, postgres, mysql };

/** At most one connection to a host, opened when a statement needs it. Every failure is a `HostError`. */
export interface HostConnection {
  readonly dialect: Dialect;
  query(sql: string, values?: readonly string[]): Promise<Result>;
  /** What the account may do, and whether the link is encrypted. */
  inspect(): Promise<{ canWrite: boolean; encrypted: boolean }>;
  /** Connects if need be, within `connectMs` if that is given, and returns the milliseconds of one round trip. */
  ping(connectMs?: number): Promise<number>;
  /** How long the statement in flight has waited for the host, or 0. */
  waitingMs(): number;
  /** Disconnects after the statements that are queued. A later one connects again. */
  release(): Promise<void>;
  /** Disconnects for good, and fails any statement in flight. */
  close(): Promise<void>;
}

export interface ConnectionOptions {
  connectMs: number;
  statementMs: number;
  /** The connection is given back after this long without a statement. */
  idleMs: number;
  /** For a connection that is kept open: a statement that finds it dropped is sent once more, on a new one. */
  retryIfDropped: boolean;
  /** How many times a statement that lost a deadlock, or waited too long for a lock, is sent again. None by default. */
  lockRetries?: number;
}

const CLOSED = new HostError('unreachable', message('sources.interrupted'));
const GOODBYE_WITHIN_MS = 250;
/** Well short of a sweep's deadline, so that a lock is reported as a lock and not as a host that does not answer. */
const MAX_LOCK_WAIT_MS = 5000;
const PAUSE_AFTER_LOCK_MS = 200;

export function createHostConnection(
  address: HostAddress,
  password: string,
  limits: ConnectionOptions,
): HostConnection {
  const engine = ENGINES[address.engine];
  const inTurn = createSerialQueue();
  let socket = new AbortController();
  let session: Session | undefined;
  let waitingSince: number | undefined;
  let idleTimer: NodeJS.Timeout | undefined;
  let closed = false;

  function destroy(reason?: HostError): void {
    socket.abort(reason);
    socket = new AbortController();
    session = undefined;
  }

  /** No driver's own timeout covers a link that stalls in mid-result, so this one destroys the socket. */
  function within<Value>(milliseconds: number, work: Promise<Value>): Promise<Value> {
    const { signal } = socket;
    const expire = (): void => destroy(hostError('timeout', `${milliseconds} ms`));
    let check: NodeJS.Immediate | undefined;
    // If it is this process that was held up, the answer is already in the socket, and is read before `expire` runs.
    const timer = setTimeout(() => (check = setImmediate(expire)), milliseconds);
    const { promise: aborted, forget } = whenAborted(signal);
    waitingSince = performance.now();
    return Promise.race([aborted, work]).finally(() => {
      clearTimeout(timer);
      clearImmediate(check);
      forget();
      waitingSince = undefined;
    });
  }

  async function attempt(sql: string, values: readonly string[], connectMs: number): Promise<Result> {
    const open = await engine.load();
    if (closed) throw CLOSED;
    const options = {
      address,
      password,
      statementTimeoutMs: limits.statementMs,
      lockTimeoutMs: Math.min(limits.statementMs, MAX_LOCK_WAIT_MS),
      signal: socket.signal,
    };
    try {
      session ??= await within(connectMs, open(options));
      return await within(limits.statementMs, session.query(sql, values));
    } catch (error) {
      const kind = error instanceof HostError ? error.failure : engine.classify(error);
      // Whatever a server refuses before there is a session, it is not the statement.
      const failure = !session && isStatementFailure(kind) ? 'login' : kind;
      const advice = session ? undefined : tlsAdvice(error, address);
      if (!isStatementFailure(failure)) destroy();
      throw error instanceof HostError ? error : hostError(failure, error, { password, advice });
    }
  }

  async function attemptWithRetries(sql: string, values: readonly string[], connectMs: number): Promise<Result> {
    // A connection that the host dropped while it was idle fails at once, and says nothing of the host's health.
    let mayBeDropped = limits.retryIfDropped && session !== undefined;
    for (let locks = 0; ;) {
      try {
        return await attempt(sql, values, connectMs);
      } catch (error) {
        const failure = error instanceof HostError ? error.failure : undefined;
        if (failure === 'lock' && locks++ < (limits.lockRetries ?? 0)) await sleep(locks * PAUSE_AFTER_LOCK_MS);
        else if (failure !== 'unreachable' || !mayBeDropped) throw error;
        // A PostgreSQL standby may end the session along with the statement that stood in the way of its recovery.
        mayBeDropped = failure === 'lock';
      }
    }
  }

  async function disconnect(): Promise<void> {
    clearTimeout(idleTimer);
    if (session && waitingSince === undefined)
      await withTimeout(session.end(), GOODBYE_WITHIN_MS).catch(() => undefined);
    destroy(CLOSED);
  }

  const release = (): Promise<void> => inTurn(disconnect);

  function query(sql: string, values: readonly string[] = [], connectMs = limits.connectMs): Promise<Result> {
    return inTurn(async () => {
      clearTimeout(idleTimer);
      try {
        return await attemptWithRetries(sql, values, connectMs);
      } finally {
        if (session) idleTimer = setTimeout(() => void release(), limits.idleMs).unref();
      }
    });
  }

  return {
    dialect: engine.dialect,
    query,
    release,
    inspect: async () => ({
      canWrite: await engine.canWrite(async (sql) => (await query(sql)).rows),
      encrypted: session?.encrypted ?? false,
    }),
    async ping(connectMs) {
      await query('select 1', [], connectMs);
      const started = performance.now();
      await query('select 1');
      return performance.now() - started;
    },
    waitingMs: () => (waitingSince === undefined ? 0 : performance.now() - waitingSince),
    close() {
      closed = true;
      return disconnect();
    },
  };
}

function whenAborted(signal: AbortSignal): { promise: Promise<never>; forget: () => void } {
  let listener = (): void => undefined;
  const promise = new Promise<never>((_resolve, reject) => (listener = () => reject(signal.reason as Error)));
  signal.addEventListener('abort', listener);
  return { promise, forget: () => signal.removeEventListener('abort', listener) };
}
