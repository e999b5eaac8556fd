import type { DedicatedConnection } from '../../../db/dedicated-connection';
import { createBatcher } from '../../concurrency/batcher';
import { Refusal } from '../refusals';
import type { Counter } from './counters';
import { ADD_FAILURES, WINDOW_SECONDS, type StoredCount, type StoredCounts } from './stored-counts';

/** A request's counters, what the database said of them, and when it was asked. */
export interface ThrottleState {
  counters: readonly Counter[];
  counts: StoredCounts;
  askedAt: number;
  /** The cards that the look-up came across, which tell whose clerks may see a lock. */
  candidates: { cards: readonly { guid: string }[] };
}

/**
 * Call `check` and then, for a wrong guess, `countFailure` with no `await` between them. That makes the pair atomic,
 * so a parallel burst gets exactly the limit from this node, and nothing has to be reserved for requests that succeed.
 */
export interface Throttle {
  check(state: ThrottleState): Refusal | undefined;
  countFailure(state: ThrottleState): Promise<void>;
}

/** Longer than any look-up is waited for. */
const KEEP_RECENT_MS = 10_000;
const MAX_CARDS_NOTED = 50;

function storedFailuresLeft({ limit }: Counter, stored: StoredCount | undefined): number {
  return Math.min(limit - (stored?.failures ?? 0), stored?.slowFailuresLeft ?? Infinity);
}

/** A lock that this node has only just started is not stored yet, but its length is known. */
function secondsToWait(counter: Counter, stored: StoredCount | undefined): number {
  const isStored = storedFailuresLeft(counter, stored) <= 0;
  return (isStored ? undefined : stored?.nextLockSeconds) ?? stored?.secondsLeft ?? WINDOW_SECONDS;
}

export function createThrottle(connection: DedicatedConnection): Throttle {
  /** This node's latest count for each key, for look-ups that began before the database had it. */
  const recent = new Map<string, { failuresLeft: number; storedAt: number }>();
  const writes = createBatcher<readonly (Counter & { cards: string[] })[], unknown>({
    run: (failures) =>
      connection.query({ name: 'fail', text: ADD_FAILURES, values: [JSON.stringify(failures.flat())] }),
  });

  function failuresLeft(counter: Counter, { counts, askedAt }: ThrottleState): number {
    const own = recent.get(counter.key);
    const stored = storedFailuresLeft(counter, counts[counter.key]);
    return own && own.storedAt >= askedAt ? Math.min(stored, own.failuresLeft) : stored;
  }

  return {
    check(state) {
      const locked = state.counters.filter((counter) => failuresLeft(counter, state) <= 0);
      if (locked.length === 0) return undefined;
      const waits = locked.map((counter) => secondsToWait(counter, state.counts[counter.key]));
      return new Refusal('throttled', { retryAfterSeconds: Math.max(...waits) });
    },

    async countFailure(state) {
      if (state.counters.length === 0) return;
      const entries = state.counters.map((counter) => {
        const entry = { key: counter.key, failuresLeft: failuresLeft(counter, state) - 1, storedAt: Infinity };
        recent.set(counter.key, entry);
        return entry;
      });
      const cards = state.candidates.cards.slice(0, MAX_CARDS_NOTED).map(({ guid }) => guid);
      try {
        await writes.add(state.counters.map((one) => ({ ...one, cards: one.kind === 'address' ? [] : cards })));
      } finally {
        for (const entry of entries) entry.storedAt = performance.now();
        setTimeout(() => {
          for (const entry of entries) if (recent.get(entry.key) === entry) recent.delete(entry.key);
        }, KEEP_RECENT_MS).unref();
      }
    },
  };
}
