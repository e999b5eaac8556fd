import type { Knex } from 'knex';
import { DatabaseError, type Client } from 'pg';
import { errorMessage } from '../app/messages/errors';

/** Keys of advisory locks, kept together so that no two jobs share one by accident. */
const LOCKS = {
  serving: 0,
  migrations: 1,
  people: 2,
  lpus: 3,
  seals: 4,
  retention: 5,
  keys: 6,
  users: 7,
  demo: 8,
} as const;
const LOCK_SPACE = 0x4c5055;

export type LockName = keyof typeof LOCKS;

export async function select<Row>(db: Knex, sql: string, bindings: Knex.ValueDict = {}): Promise<Row[]> {
  return (await db.raw<{ rows: Row[] }>(sql, bindings)).rows;
}

/** For a statement that returns exactly one row. */
export async function selectOne<Row>(db: Knex, sql: string, bindings: Knex.ValueDict = {}): Promise<Row> {
  return theOnly(await select<Row>(db, sql, bindings));
}

export function theOnly<Row>([row]: Row[]): Row {
  if (row === undefined) throw new Error('a statement that always returns a row returned none');
  return row;
}

export const advisoryLockSql = (name: LockName): string =>
  `select pg_advisory_xact_lock(${LOCK_SPACE}, ${LOCKS[name]})`;

/** Waits until no other transaction, on any node, holds the lock. */
export async function advisoryLock(trx: Knex.Transaction, name: LockName): Promise<void> {
  await trx.raw(advisoryLockSql(name));
}

export async function tryAdvisoryLock(trx: Knex.Transaction, name: LockName): Promise<boolean> {
  const sql = 'select pg_try_advisory_xact_lock(:space, :key) as locked';
  return (await selectOne<{ locked: boolean }>(trx, sql, { space: LOCK_SPACE, key: LOCKS[name] })).locked;
}

/** Every running server holds this lock, shared, for as long as it is connected. That is how a restore detects one. */
export const MARK_AS_SERVING = `select pg_advisory_lock_shared(${LOCK_SPACE}, ${LOCKS.serving})`;

/** Runs `work` on an unchanging view of the whole database. */
export function inSnapshot<Result>(db: Knex, work: (trx: Knex.Transaction) => Promise<Result>): Promise<Result> {
  return db.transaction(work, { isolationLevel: 'repeatable read', readOnly: true });
}

/** Lends the driver's own connection, for what knex cannot do. In a transaction it is that transaction's. */
export async function withClient<Result>(db: Knex, work: (client: Client) => Promise<Result>): Promise<Result> {
  const pool = db.client as Knex.Client;
  const client = (await pool.acquireConnection()) as Client;
  try {
    return await work(client);
  } finally {
    await pool.releaseConnection(client);
  }
}

const statementNames = new Map<string, string>();
const MOST_ROWS_WHEN_PREPARED = 20;

/**
 * Runs a statement with the driver's `$1` parameters. If it is about few `rows`, planning it costs more than running
 * it, so the connection keeps the plan. A larger one is planned afresh, since its tables may be growing fast.
 */
export async function prepared<Row extends object>(
  db: Knex,
  text: string,
  values: unknown[],
  rows: number,
): Promise<Row[]> {
  if (!statementNames.has(text)) statementNames.set(text, `statement ${statementNames.size}`);
  const name = rows > MOST_ROWS_WHEN_PREPARED ? undefined : statementNames.get(text);
  return (await withClient(db, (client) => client.query<Row>({ name, text, values }))).rows;
}

let cursors = 0;

/** Reads a large result in bounded memory. Other statements of the transaction may run between the chunks. */
export async function* inChunks<Row>(
  trx: Knex.Transaction,
  sql: string,
  size = 5000,
  bindings: Knex.ValueDict = {},
): AsyncGenerator<Row[]> {
  const cursor = `chunks_${++cursors}`;
  await trx.raw('set local cursor_tuple_fraction = 1');
  await trx.raw(`declare ${cursor} no scroll cursor for ${sql}`, bindings);
  for (let rows: Row[]; (rows = await select<Row>(trx, `fetch ${size} from ${cursor}`)).length > 0;) yield rows;
  await trx.raw(`close ${cursor}`);
}

/** True if the database rejected a value or a row, and so wrote nothing and is itself in good order. */
export function isDataError(error: unknown): boolean {
  return error instanceof DatabaseError && /^(?:22|23|54|P0)/.test(error.code ?? '');
}

/** The name of the unique constraint that a statement ran into, if that is why it failed. */
export function duplicateIn(error: unknown): string | undefined {
  return error instanceof DatabaseError && error.code === '23505' ? error.constraint : undefined;
}

/** A `LIKE` pattern for text that starts with `prefix`, whatever characters that holds. */
export function startingWith(prefix: string): string {
  return `${prefix.replace(/[\\%_]/g, '\\$&')}%`;
}

/** True if a statement gave up on a lock that another transaction holds. */
export function isLockTimeout(error: unknown): boolean {
  return error instanceof DatabaseError && error.code === '55P03';
}

export function isPermissionError(error: unknown): boolean {
  return error instanceof DatabaseError && error.code === '42501';
}

/** An error's message without the statement that knex puts in front of it. */
export function serverMessage(error: unknown): string {
  return error instanceof DatabaseError ? error.message.replace(/^.* - /s, '') : errorMessage(error);
}

const QUERY_CANCELED = '57014';

/** True if a statement ran past its pool's time limit, or the pool had no connection to spare. */
export function isTimeout(error: unknown): boolean {
  if (error instanceof DatabaseError) return error.code === QUERY_CANCELED;
  return error instanceof Error && error.name === 'KnexTimeoutError';
}

/** Lets the server notice, within a long statement, that we have been killed, and so release our locks. */
export const WATCH_CLIENT = process.platform === 'win32' ? '' : `set local client_connection_check_interval = '1s';`;
