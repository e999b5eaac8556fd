import type { Knex } from 'knex';
import { copyLines, linesOf, type CopyValue } from './copy';

/** Collects writes, and sends them while the caller prepares the next ones. The connection does one thing at a time. */
export interface WriteQueue {
  /** Statements run in their order, and before the rows that are copied with them. */
  add(statement: () => PromiseLike<unknown>): void;
  /** The rows are encoded at once, so they need not be kept. An empty string arrives as null. */
  copy(target: string, rows: CopyValue[][]): void;
  /** Waits for the writes that are on their way, and starts sending the queued ones. */
  send(): Promise<void>;
  /** Sends all that is queued, and waits for it. */
  drain(): Promise<void>;
  /** Runs a read that does not depend on the queued writes, and then starts sending them. */
  after: <Result>(read: () => Promise<Result>) => Promise<Result>;
  /** Drops what is queued, and waits until the connection is free. */
  abandon(): Promise<unknown>;
}

export function createWriteQueue(trx: Knex.Transaction): WriteQueue {
  const statements: (() => PromiseLike<unknown>)[] = [];
  let copies = new Map<string, Buffer[]>();
  let sending = Promise.resolve();

  async function sendQueued(): Promise<void> {
    const rows = copies;
    copies = new Map();
    for (const statement of statements.splice(0)) await statement();
    for (const [target, lines] of rows) await copyLines(trx, target, lines, `(null '')`);
  }

  async function after<Result>(read: () => Promise<Result>): Promise<Result> {
    await sending;
    const result = await read();
    sending = sendQueued();
    // Whoever next waits for it gets the error.
    sending.catch(() => undefined);
    return result;
  }

  return {
    add: (statement) => void statements.push(statement),

    copy(target, rows) {
      if (rows.length === 0) return;
      copies.set(target, [...(copies.get(target) ?? []), ...Array.from(linesOf(rows), (text) => Buffer.from(text))]);
    },

    drain: () => (sending = sending.then(sendQueued)),

    after,
    send: () => after(() => Promise.resolve()),

    abandon: () => sending.catch(() => undefined),
  };
}
