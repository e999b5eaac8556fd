import type * as Driver from 'tedious';
import { errorCode } from '../../messages/errors';
import type { ColumnType, Engine, Result, Session, SessionOptions } from './engine';
import { logIn } from './sqlserver-login';

/** By the name that tedious gives the type. */
const TYPES: [RegExp, ColumnType][] = [
  [/Int|Decimal|Numeric|Money|Float|Real/, 'number'],
  [/^DateTimeOffset$/, 'zoned'],
  [/DateTime/, 'timestamp'],
  [/^Date$/, 'date'],
  [/^UniqueIdentifier$/, 'guid'],
  [/Binary/, 'binary'],
];

/** Readers block writers here, so we wait little for a lock, and are the one to lose a deadlock. */
const sessionSettings = (lockTimeoutMs: number): string =>
  `set lock_timeout ${lockTimeoutMs}; set deadlock_priority low`;

const permitted = (permission: string): string =>
  `has_perms_by_name(quotename(schema_name(schema_id)) + '.' + quotename(name), 'OBJECT', '${permission}') = 1`;
const CAN_WRITE = `select top (1) 1 from sys.tables where ${['INSERT', 'UPDATE', 'DELETE'].map(permitted).join(' or ')}`;

const LOCK_ERRORS = [1205, 1222];
/**
 * Failed conversions, overflows, a division by zero, a bad length or date part, a subquery with several rows, an error
 * in a .NET function, and malformed JSON.
 */
const VALUE_ERRORS = [
  220, 232, 234, 235, 241, 242, 244, 245, 248, 281, 289, 292, 293, 294, 295, 296, 298, 512, 517, 535, 536, 537, 2628,
  3623, 6522, 8114, 8115, 8134, 8152, 8169, 8170, 9807, 13609,
];
/** From this severity on, the server ends the connection. */
const FATAL_CLASS = 20;

/** How style 2 writes a float or a real: 1000001 is 1.000001000000000e+006. */
const FLOAT = /^-?\d\.\d{15}e[-+]\d{3}$/;
/** One length for all values keeps one plan for the statement. */
const PARAMETER_LENGTH = 1000;

type Value = string | number | boolean | Date | Buffer | null;

function textOf(value: Value, type: ColumnType | undefined): string | null {
  if (value === null) return null;
  if (value instanceof Date) return value.toISOString().slice(0, -1);
  if (Buffer.isBuffer(value)) return value.toString('hex');
  if (typeof value === 'string' && FLOAT.test(value)) return String(Number(value));
  return type === 'guid' ? String(value).toLowerCase() : String(value);
}

function run(
  driver: typeof Driver,
  connection: Driver.Connection,
  sql: string,
  values: readonly string[],
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const result: Result = { columns: [], rows: [] };
    const request = new driver.Request(sql, (error) => (error ? reject(error) : resolve(result)));
    request.on('columnMetadata', (columns) => {
      result.columns = Object.values(columns).map(({ colName, type }) => ({
        name: colName,
        type: TYPES.find(([pattern]) => pattern.test(type.name))?.[1] ?? 'text',
      }));
    });
    request.on('row', (cells: { value: Value }[]) => {
      result.rows.push(cells.map(({ value }, index) => textOf(value, result.columns[index]?.type)));
    });
    values.forEach((value, index) => {
      // The server converts a varchar to the column's type. For an nvarchar it would convert the column, and scan it.
      const narrow = connection.databaseCollation !== undefined && /^[ -~]*$/.test(value);
      request.addParameter(`p${index + 1}`, narrow ? driver.TYPES.VarChar : driver.TYPES.NVarChar, value, {
        length: value.length > PARAMETER_LENGTH ? Infinity : PARAMETER_LENGTH,
      });
    });
    connection.execSql(request);
  });
}

async function open(driver: typeof Driver, options: SessionOptions): Promise<Session> {
  const connection = await logIn(driver, options, sessionSettings(options.lockTimeoutMs));
  return {
    encrypted: connection.messageIo.tlsNegotiationComplete,
    query: (sql, values) => run(driver, connection, sql, values),
    end() {
      connection.close();
      return Promise.resolve();
    },
  };
}

export const sqlserver: Engine = {
  dialect: {
    quote: (name) => `[${name.replaceAll(']', ']]')}]`,
    parameter: (position, type) => (type === 'binary' ? `convert(varbinary(500), @p${position}, 2)` : `@p${position}`),
    read(column, type) {
      // tedious reads a decimal as a double, and drops a time's offset and its last digits. Style 126 is ISO 8601.
      // Style 2 keeps 16 digits of a float, where a cast keeps six. Integers and decimals have no styles.
      if (type === 'number') return `convert(varchar(50), ${column}, 2)`;
      return ['date', 'timestamp', 'zoned'].includes(type) ? `convert(varchar(50), ${column}, 126)` : column;
    },
    limited: (columns, rest, rows) => `select top (${rows}) ${columns} ${rest}`,
  },
  async load() {
    const driver = await import('tedious');
    return (options) => open(driver, options);
  },
  canWrite: async (query) => (await query(CAN_WRITE)).length > 0,
  classify(error) {
    const errors = (error instanceof AggregateError ? error.errors : [error]) as Driver.RequestError[];
    if (errors.some((one) => errorCode(one) === 'ELOGIN')) return 'login';
    if (errors.some((one) => errorCode(one) !== 'EREQUEST' || (one.class ?? 0) >= FATAL_CLASS)) return 'unreachable';
    if (errors.some(({ number = 0 }) => LOCK_ERRORS.includes(number))) return 'lock';
    return errors.some(({ number = 0 }) => VALUE_ERRORS.includes(number)) ? 'value' : 'query';
  },
};
