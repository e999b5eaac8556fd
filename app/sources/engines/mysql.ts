import type * as Driver from 'mysql2';
import type { ColumnType, Engine, Session, SessionOptions } from './engine';
import type { HostFailure } from './host-error';
import { logIn } from './mysql-login';
import { withLatin1As } from './mysql-recoding';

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
  [[1242, 1267, 1270, 1271, 1300, 1366, 1411, 1525, 1644, 1977, 3854, 3988], 'value'],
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
  const { tls, encoding } = options.address;
  const connection = await logIn(driver, options);
  const session: Session = {
    encrypted: tls !== 'disable',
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
  return encoding ? withLatin1As(encoding, session) : session;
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
    // MySQL would otherwise run a query with a subquery among its columns for all cards, whichever we ask for.
    mergeHint: (alias) => `/*+ merge(${alias}) */ `,
  },
  async load() {
    const driver = await import('mysql2');
    return (options) => open(driver, options);
  },
  canWrite: async (query) => (await query('show grants')).some(([grant]) => grantsMoreThanReading(grant ?? '')),
  classify(error) {
    const { errno = 0, sqlState } = error as Partial<Driver.QueryError>;
    const listed = FAILURES.find(([numbers]) => numbers.includes(errno))?.[1];
    if (listed) return listed;
    if (!sqlState || sqlState.startsWith('08')) return 'unreachable';
    // Class 22 is the standard's "data exception", such as 1292 and 1690. The others are raised by stored functions.
    return /^(?:02|2[0-3F]|45)/.test(sqlState) ? 'value' : 'query';
  },
};
