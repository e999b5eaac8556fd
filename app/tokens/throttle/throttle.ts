import type { DedicatedConnection } from '../../../db/dedicated-connection';
import { createBatcher } from '../../concurrency/batcher';
import { Refusal } from '../refusals';
import { WINDOW_SECONDS, type Counter, type StoredCounts } from './counters';

/** A request's counters, what the database said of them, and when it was asked. */
export interface ThrottleState {
  counters: readonly Counter[];
  counts: StoredCounts;
  askedAt: number;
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
const REMEMBER_MS = 10_000;

/** Rows are locked in key order, so that two nodes cannot deadlock. */
const ADD_FAILURES = `
  insert into throttle_counters as old (key, kind, subject, application_id, label, failure_limit, failures, expires_at)
  select key, min(kind), min(subject), min("applicationId"), min(label), min("limit"), count(*),
    now() + interval '${WINDOW_SECONDS} seconds'
  from json_to_recordset($1) as (key text, kind text, subject text, "applicationId" int, label text, "limit" int)
  group by key order by key
  on conflict (key) do update set
    failure_limit = excluded.failure_limit,
    failures = excluded.failures + case when old.expires_at > now() then old.failures else 0 end,
    expires_at = case when old.expires_at > now() then old.expires_at else excluded.expires_at end`;

export function createThrottle(connection: DedicatedConnection): Throttle {
  /** This node's latest count for a key, for look-ups that began before the database had it. */
  const unseen = new Map<string, { failures: number; storedAt: number }>();
  const writes = createBatcher<readonly Counter[], unknown>({
    run: (failures) =>
      connection.query({ name: 'fail', text: ADD_FAILURES, values: [JSON.stringify(failures.flat())] }),
  });

  function failuresOf({ key }: Counter, { counts, askedAt }: ThrottleState): number {
    const own = unseen.get(key);
    return Math.max(counts[key]?.failures ?? 0, own && own.storedAt >= askedAt ? own.failures : 0);
  }

  return {
    check(state) {
      const locked = state.counters.filter((counter) => failuresOf(counter, state) >= counter.limit);
      if (locked.length === 0) return undefined;
      const waits = locked.map(({ key }) => state.counts[key]?.secondsLeft ?? WINDOW_SECONDS);
      return new Refusal('throttled', { retryAfterSeconds: Math.min(Math.max(...waits), WINDOW_SECONDS) });
    },

    async countFailure(state) {
      if (state.counters.length === 0) return;
      const entries = state.counters.map((counter) => {
        const entry = { key: counter.key, failures: failuresOf(counter, state) + 1, storedAt: Infinity };
        unseen.set(counter.key, entry);
        return entry;
      });
      try {
        await writes.add(state.counters);
      } finally {
        for (const entry of entries) entry.storedAt = performance.now();
        setTimeout(() => {
          for (const entry of entries) if (unseen.get(entry.key) === entry) unseen.delete(entry.key);
        }, REMEMBER_MS).unref();
      }
    },
  };
}
