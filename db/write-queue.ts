import type { Knex } from 'knex';
import { CopyBuffer, copyLines, type CopyValue } from './copy';

/** Collects writes, and sends them while the caller prepares the next ones. The connection does one thing at a time. */
export interface WriteQueue {
  /** Statements run in their order, and before the rows that are copied with them. */
  add(statement: () => PromiseLike<unknown>): void;
  /** The rows are encoded at once, so they need not be kept. An empty string arrives as null. */
  copy(target: string, rows: CopyValue[][]): void;
  /** Waits for the writes that are on their way, and starts sending the queued ones. */
  send(): Promise<void>;
  /** Waits for the writes that are on their way. */
  idle(): Promise<void>;
  /** Sends all that is queued, and waits for it. */
  drain(): Promise<void>;
  /** Runs a read that does not depend on the queued writes, and then starts sending them. */
  after: <Result>(read: () => Promise<Result>) => Promise<Result>;
}

export function createWriteQueue(trx: Knex.Transaction): WriteQueue {
  const statements: (() => PromiseLike<unknown>)[] = [];
  let copies = new Map<string, CopyBuffer>();
  let sending = Promise.resolve();

  async function sendQueued(): Promise<void> {
    const rows = copies;
    copies = new Map();
    for (const statement of statements.splice(0)) await statement();
    for (const [target, lines] of rows) await copyLines(trx, target, lines.parts(), `(null '')`);
  }

  function after<Result>(read: () => Promise<Result>): Promise<Result> {
    const result = sending.then(read);
    sending = result.then(sendQueued);
    // Whoever next waits for it gets the error.
    sending.catch(() => undefined);
    return result;
  }

  return {
    add: (statement) => void statements.push(statement),

    copy(target, rows) {
      if (rows.length === 0) return;
      copies.set(target, (copies.get(target) ?? new CopyBuffer()).add(rows));
    },

    drain: () => (sending = sending.then(sendQueued)),

    after,
    idle: () => sending,
    send: () => after(() => Promise.resolve()),
  };
}

/** Sends what `work` leaves in the queue. If it fails, that is dropped, and the connection is free for the rollback. */
export async function withWriteQueue(
  trx: Knex.Transaction,
  work: (writes: WriteQueue) => Promise<void>,
): Promise<void> {
  const writes = createWriteQueue(trx);
  try {
    await work(writes);
  } catch (error) {
    await writes.idle().catch(() => undefined);
    throw error;
  }
  await writes.drain();
}
