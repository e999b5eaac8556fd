import type { HostAddress } from './address';
import type { HostFailure } from './host-error';

/** As much of a column's type as decides how it is read and compared. */
export type ColumnType = 'number' | 'date' | 'timestamp' | 'zoned' | 'guid' | 'binary' | 'text';

export interface Column {
  name: string;
  type: ColumnType;
}

/** Every value is read as text, so that no driver can round a number or move a date. Bytes are hexadecimal. */
export type Row = (string | null)[];

export interface Result {
  columns: Column[];
  rows: Row[];
}

/** One open connection. It runs one statement at a time, and resolves only to a result that arrived whole. */
export interface Session {
  readonly encrypted: boolean;
  query(sql: string, values: readonly string[]): Promise<Result>;
  /** Says goodbye, so that the host does not log an aborted connection. */
  end(): Promise<void>;
}

export interface SessionOptions {
  address: HostAddress;
  password: string;
  /** Told to the server, so that it drops a statement that we have stopped waiting for. */
  statementTimeoutMs: number;
  /** How long the server lets a statement wait for a lock. */
  lockTimeoutMs: number;
  /** Destroys the socket. */
  signal: AbortSignal;
}

/** What differs between the engines' SQL. */
export interface Dialect {
  quote(name: string): string;
  /** The placeholder at a position from 1, for text that is compared with a column of this type. */
  parameter(position: number, type: ColumnType): string;
  /** The expression that reads a column without loss. */
  read(column: string, type: ColumnType): string;
  /** A SELECT of at most `rows` rows; `rest` starts at FROM. */
  limited(columns: string, rest: string, rows: number): string;
  /** What follows SELECT, to have our conditions applied inside the subquery of this name. */
  mergeHint?(alias: string): string;
}

export interface Engine {
  readonly dialect: Dialect;
  /** Loads the driver, which an installation without such a source never pays for. */
  load(): Promise<(options: SessionOptions) => Promise<Session>>;
  /** Whether the account's grants would let it change anything. */
  canWrite(query: (sql: string) => Promise<Row[]>): Promise<boolean>;
  classify(error: unknown): HostFailure;
}
