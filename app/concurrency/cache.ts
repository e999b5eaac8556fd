import { createBatcher } from './batcher';

/** A copy in memory of small, rarely changed tables. */
export interface Cache<Value> {
  /** The copy, or `undefined` if it was last checked against the database more than `maxAgeMs` ago. */
  recent(): Value | undefined;
  /** The copy, however old it is. */
  latest(): Value | undefined;
  /** Checks the copy's version, and reloads it if that has changed. The result reflects everything committed before the call. */
  refresh: () => Promise<Value>;
}

interface CacheOptions<Value> {
  version: () => Promise<string>;
  load: () => Promise<Value>;
  maxAgeMs: number;
}

export function createCache<Value>({ version, load, maxAgeMs }: CacheOptions<Value>): Cache<Value> {
  let copy: { version: string; value: Value; confirmedAt: number } | undefined;

  const checks = createBatcher<undefined, Value>({
    maxBatch: Infinity,
    async run(callers) {
      const confirmedAt = performance.now();
      // The version is read first: a change that lands during the load then causes one more load, and is not missed.
      const latest = await version();
      const value = copy?.version === latest ? copy.value : await load();
      copy = { version: latest, value, confirmedAt };
      return callers.map(() => value);
    },
  });

  return {
    recent: () => (copy && performance.now() - copy.confirmedAt <= maxAgeMs ? copy.value : undefined),
    latest: () => copy?.value,
    refresh: () => checks.add(undefined),
  };
}
