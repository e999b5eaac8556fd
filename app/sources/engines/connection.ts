import { withTimeout } from '../../concurrency/deadline';
import { createSerialQueue } from '../../concurrency/serial';
import { message } from '../../messages';
import type { EngineName, HostAddress } from './address';
import type { Dialect, Engine, Result, Session } from './engine';
import { HostError, hostError } from './host-error';
import { mysql } from './mysql';
import { postgres } from './postgres';
import { sqlserver } from './sqlserver';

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
}

const CLOSED = new HostError('unreachable', message('sources.interrupted'));
const GOODBYE_WITHIN_MS = 250;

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
    const options = { address, password, statementTimeoutMs: limits.statementMs, signal: socket.signal };
    try {
      session ??= await within(connectMs, open(options));
      return await within(limits.statementMs, session.query(sql, values));
    } catch (error) {
      destroy();
      throw error instanceof HostError ? error : hostError(engine.classify(error), error, password);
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
      const mayRetry = limits.retryIfDropped && session !== undefined;
      const result = await attempt(sql, values, connectMs).catch((error: unknown) => {
        // A connection that the host dropped while it was idle fails at once, and says nothing of the host's health.
        if (mayRetry && error instanceof HostError && error.failure === 'unreachable')
          return attempt(sql, values, connectMs);
        throw error;
      });
      idleTimer = setTimeout(() => void release(), limits.idleMs).unref();
      return result;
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
