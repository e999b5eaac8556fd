import { connect } from 'node:net';
import type * as Driver from 'mysql2/promise';
import { tlsVersions, type ColumnType, type Engine, type Session, type SessionOptions } from './engine';
import type { HostFailure } from './host-error';

/** By the protocol's type code. */
const NUMBER_TYPES = new Set([0, 1, 2, 3, 4, 5, 8, 9, 246]);
const DATE_TYPES: Record<number, ColumnType> = { 7: 'timestamp', 10: 'date', 12: 'timestamp' };
const BIT = 16;
const FIRST_STRING_TYPE = 249;
const BINARY_CHARSET = 63;

/** By the server's error number. */
const FAILURES: [number[], HostFailure][] = [
  [[1044, 1045, 1049, 1698], 'login'],
  [[1203, 1226, 1927, 4031], 'unreachable'],
  [[1969, 3024], 'timeout'],
  [[1205, 1213], 'lock'],
  // A letter outside the column's character set is reported as a mix of collations: 1267, 1270 and 1271.
  [[1242, 1267, 1270, 1271, 1300, 1366, 1411, 1525, 1977, 3854, 3988], 'value'],
];

type Value = string | number | Buffer | null;

function typeOf({ columnType = 0, characterSet }: Driver.FieldPacket): ColumnType {
  if (NUMBER_TYPES.has(columnType) || columnType === BIT) return 'number';
  return (
    DATE_TYPES[columnType] ?? (columnType >= FIRST_STRING_TYPE && characterSet === BINARY_CHARSET ? 'binary' : 'text')
  );
}

function textOf(value: Value, field: Driver.FieldPacket | undefined): string | null {
  if (value === null || typeof value === 'string') return value;
  if (typeof value === 'number') return String(value);
  return field?.columnType === BIT ? BigInt(`0x${value.toString('hex')}`).toString() : value.toString('hex');
}

async function open(driver: typeof Driver, options: SessionOptions): Promise<Session> {
  const { address, password, statementTimeoutMs, signal } = options;
  const encrypted = address.tls !== 'disable';
  const verified = address.tls === 'verify';
  const connection = await driver.createConnection({
    stream: connect({ host: address.server, port: address.port, noDelay: true, signal }),
    host: address.server,
    database: address.database,
    user: address.user,
    password,
    ssl: encrypted
      ? ({ rejectUnauthorized: verified, verifyIdentity: verified, ...tlsVersions(address) } as Driver.SslOptions)
      : undefined,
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

  // Unlike START TRANSACTION READ ONLY, the session's setting also stops DROP TABLE.
  await connection.query('set session transaction read only');
  const seconds = Math.ceil(statementTimeoutMs / 1000);
  // MariaDB alone runs the first comment, and MySQL from 5.7.8 alone the second. A join buffer, which both choose
  // for a small table, loses the key's order: each page would then sort all the cards after it.
  await connection.query(
    `set lock_wait_timeout = ${seconds} /*M!100101 , max_statement_time = ${seconds}, join_cache_level = 0 */
      /*!50708 , max_execution_time = ${statementTimeoutMs}, optimizer_switch = 'block_nested_loop=off' */`,
  );
  return {
    encrypted,
    async query(sql, values) {
      // `execute` binds the values, where `query` would paste them into the text.
      const [rows, fields] = await connection.execute(sql, [...values]);
      return {
        columns: fields.map((field) => ({ name: field.name, type: typeOf(field) })),
        rows: (rows as unknown as Value[][]).map((row) => row.map((value, index) => textOf(value, fields[index]))),
      };
    },
    end: () => connection.end(),
  };
}

function grantsMoreThanReading(grant: string): boolean {
  const [, privileges] = /^GRANT (.+?) ON /.exec(grant.replace(/ \([^)]*\)/g, '')) ?? [];
  return privileges?.split(', ').some((privilege) => !['USAGE', 'SELECT', 'SHOW VIEW'].includes(privilege)) ?? false;
}

/** Text would be compared with a number as a double, which cannot tell large keys apart. */
const PARAMETERS: Partial<Record<ColumnType, string>> = { number: 'cast(? as decimal(65, 20))', binary: 'unhex(?)' };

export const mysql: Engine = {
  dialect: {
    quote: (name) => `\`${name.replaceAll('`', '``')}\``,
    parameter: (_position, type) => PARAMETERS[type] ?? '?',
    read: (column) => column,
    limited: (columns, rest, rows) => `select ${columns} ${rest} limit ${rows}`,
  },
  async load() {
    const driver = await import('mysql2/promise');
    return (options) => open(driver, options);
  },
  canWrite: async (query) => (await query('show grants')).some(([grant]) => grantsMoreThanReading(grant ?? '')),
  classify(error) {
    const { errno = 0, sqlState } = error as Partial<Driver.QueryError>;
    const listed = FAILURES.find(([numbers]) => numbers.includes(errno))?.[1];
    if (listed) return listed;
    if (!sqlState || sqlState.startsWith('08')) return 'unreachable';
    // Class 22 is the standard's "data exception", such as 1292 and 1690.
    return sqlState.startsWith('22') ? 'value' : 'query';
  },
};
