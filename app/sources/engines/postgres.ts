import { Socket } from 'node:net';
import { Client, DatabaseError } from 'pg';
import { message } from '../../messages';
import { errorCode } from '../../messages/errors';
import { checkEncodable } from './encoding';
import type { ColumnType, Engine, Result, Row, Session, SessionOptions } from './engine';
import { hostError, type HostFailure } from './host-error';
import { recodeTraffic } from './postgres-recoding';
import { tlsVersions } from './tls';

/** By the type's OID. */
const TYPES: Record<number, ColumnType> = {
  17: 'binary',
  20: 'number',
  21: 'number',
  23: 'number',
  700: 'number',
  701: 'number',
  1082: 'date',
  1114: 'timestamp',
  1184: 'zoned',
  1700: 'number',
  2950: 'guid',
};

/** By SQLSTATE. The first that fits counts. */
const FAILURES: [RegExp, HostFailure][] = [
  [/^57014/, 'timeout'],
  [/^(?:08|53|57)/, 'unreachable'],
  [/^(?:28|3D)/, 'login'],
  [/^(?:40P01|40001|55P03)/, 'lock'],
  // Faults of the statement itself. Any other may come from one row, as a view's functions can raise anything.
  [/^(?:0A|25|26|3F|42|55|58|F0|HV)/, 'query'],
];

const NO_SUCH_DATABASE = '3D000';
const INVALID_BYTES = '22021';

/** Any bytes pass for these, so they say nothing of what the database really holds. */
const UNCHECKED_ENCODINGS = ['SQL_ASCII', 'LATIN1'];

const FLOATS = [700, 701];
/** The server writes a policy's number in a float as 5.099990000000011e+15. */
const AS_TEXT = {
  getTypeParser: (oid: number) => (FLOATS.includes(oid) ? (text: string) => String(Number(text)) : String),
};

const CAN_WRITE = `
  select 1 from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p') and n.nspname not in ('pg_catalog', 'information_schema')
    and (has_table_privilege(c.oid, 'delete, truncate') or has_any_column_privilege(c.oid, 'insert, update'))
  limit 1`;

/**
 * A merge join would read the joined table from its start for every page, which makes a sweep quadratic. Before
 * version 12 a float is rounded by default. The last two settings are made only where the server is new enough to
 * have them. None is in the start-up packet, where PgBouncer would refuse it.
 */
const sessionSettings = ({ statementTimeoutMs, lockTimeoutMs }: SessionOptions): string => `
  set default_transaction_read_only = on; set statement_timeout = ${statementTimeoutMs}; set datestyle = iso;
  set enable_mergejoin = off; set extra_float_digits = 3;
  select set_config(name, case name when 'jit' then 'off' else '${lockTimeoutMs}' end, false)
  from pg_settings where name in ('jit', 'lock_timeout')`;

function classify(error: unknown): HostFailure {
  if (!(error instanceof DatabaseError)) return 'unreachable';
  return FAILURES.find(([states]) => states.test(error.code ?? ''))?.[1] ?? 'value';
}

async function run(client: Client, text: string, values: readonly string[]): Promise<Result> {
  // The extended protocol takes one statement only, with or without parameters.
  const statement = { text, values: [...values], rowMode: 'array' as const, queryMode: 'extended' };
  const { fields, rows } = await client.query<Row>(statement);
  return { columns: fields.map(({ name, dataTypeID }) => ({ name, type: TYPES[dataTypeID] ?? 'text' })), rows };
}

/** Resolves to the client and the encoding that its database declares. */
async function logIn({ address, password, signal }: SessionOptions): Promise<[Client, string]> {
  const client = new Client({
    host: address.server,
    port: address.port,
    database: address.database,
    user: address.user,
    // As a function, so that an empty password does not fall back on PGPASSWORD, which may be our own database's.
    password: () => password,
    ssl: address.tls !== 'disable' && { rejectUnauthorized: address.tls === 'verify', ...tlsVersions(address) },
    application_name: 'lpu-auth',
    client_encoding: 'UTF8',
    types: AS_TEXT,
    stream: () => new Socket({ signal }),
  });
  // A broken link also fails the statement in flight, or the next one.
  client.on('error', () => undefined);
  let declared = '';
  client.connection.on('parameterStatus', (status: { parameterName: string; parameterValue: string }) => {
    if (status.parameterName === 'server_encoding') declared = status.parameterValue;
  });
  await client.connect().catch((error: unknown) => {
    if (errorCode(error) !== NO_SUCH_DATABASE) throw error;
    throw hostError('login', error, { password, advice: message('sources.advice.database') });
  });
  return [client, declared];
}

async function open(options: SessionOptions): Promise<Session> {
  const { address, password } = options;
  const [client, declared] = await logIn(options);
  const encoding = UNCHECKED_ENCODINGS.includes(declared) ? address.encoding : undefined;
  // To a client in SQL_ASCII the server hands its bytes as they are.
  await client.query(`${sessionSettings(options)}${encoding ? `; set client_encoding = 'SQL_ASCII'` : ''}`);
  if (encoding) recodeTraffic(client.connection.stream, encoding);

  async function query(sql: string, values: readonly string[]): Promise<Result> {
    if (encoding) checkEncodable(sql, values, encoding);
    return run(client, sql, values).catch((error: unknown) => {
      const failure = classify(error);
      // Either a row is not UTF-8, or a Russian name in the query may not be spelled with the same bytes there.
      const suspect = errorCode(error) === INVALID_BYTES || (failure === 'query' && /\P{ASCII}/u.test(sql));
      if (declared !== 'SQL_ASCII' || encoding || !suspect) throw error;
      throw hostError(failure, error, { password, advice: message('sources.advice.encoding') });
    });
  }
  return { encrypted: address.tls !== 'disable', query, end: () => client.end() };
}

export const postgres: Engine = {
  dialect: {
    quote: (name) => `"${name.replaceAll('"', '""')}"`,
    parameter: (position, type) => (type === 'binary' ? `decode($${position}, 'hex')` : `$${position}`),
    read: (column, type) => (type === 'binary' ? `encode(${column}, 'hex')` : column),
    limited: (columns, rest, rows) => `select ${columns} ${rest} limit ${rows}`,
  },
  load: () => Promise.resolve(open),
  canWrite: async (query) => (await query(CAN_WRITE)).length > 0,
  classify,
};
