import { Socket } from 'node:net';
import { Client, DatabaseError } from 'pg';
import { tlsVersions, type ColumnType, type Engine, type Row, type Session, type SessionOptions } from './engine';
import type { HostFailure } from './host-error';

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
  [/^2[12]/, 'value'],
];

const AS_TEXT = { getTypeParser: () => (text: string) => text };

const CAN_WRITE = `
  select 1 from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where c.relkind in ('r', 'p') and n.nspname not in ('pg_catalog', 'information_schema')
    and (has_table_privilege(c.oid, 'delete, truncate') or has_any_column_privilege(c.oid, 'insert, update'))
  limit 1`;

/** A merge join would read the joined table from its start for every page, which makes a sweep quadratic. */
const sessionSettings = (timeoutMs: number): string => `
  set default_transaction_read_only = on; set statement_timeout = ${timeoutMs}; set datestyle = iso;
  set enable_mergejoin = off; select set_config(name, 'off', false) from pg_settings where name = 'jit'`;

async function open({ address, password, statementTimeoutMs, signal }: SessionOptions): Promise<Session> {
  const encrypted = address.tls !== 'disable';
  const client = new Client({
    host: address.server,
    port: address.port,
    database: address.database,
    user: address.user,
    // As a function, so that an empty password does not fall back on PGPASSWORD, which may be our own database's.
    password: () => password,
    ssl: encrypted && { rejectUnauthorized: address.tls === 'verify', ...tlsVersions(address) },
    application_name: 'lpu-auth',
    client_encoding: 'UTF8',
    types: AS_TEXT,
    stream: () => new Socket({ signal }),
  });
  // A broken link also fails the statement in flight, or the next one.
  client.on('error', () => undefined);
  await client.connect();
  await client.query(sessionSettings(statementTimeoutMs));
  return {
    encrypted,
    async query(text, values) {
      // The extended protocol takes one statement only, with or without parameters.
      const statement = { text, values: [...values], rowMode: 'array' as const, queryMode: 'extended' };
      const { fields, rows } = await client.query<Row>(statement);
      return { columns: fields.map(({ name, dataTypeID }) => ({ name, type: TYPES[dataTypeID] ?? 'text' })), rows };
    },
    end: () => client.end(),
  };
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
  classify(error) {
    if (!(error instanceof DatabaseError)) return 'unreachable';
    return FAILURES.find(([states]) => states.test(error.code ?? ''))?.[1] ?? 'query';
  },
};
