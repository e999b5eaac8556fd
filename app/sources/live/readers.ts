import { createSerialQueue } from '../../concurrency/serial';
import type { HostConnection } from '../engines/connection';
import { createHostReader, type HostReader } from '../reading/reader';
import type { SourceSettings } from '../source';

export interface LiveReaders {
  /** For the statements that every request needs. */
  quick: HostReader;
  /** For those that may keep the host busy: a search by a request's own values, a sample or a count. */
  slow: HostReader;
}

/** A statement is slow if it takes this much more than two quick ones, or nearly runs into its time limit. */
const SLOW_STATEMENT_MS = 200;
const ALWAYS_SLOW_MS = 900;
const KEPT_APART_MS = 600_000;

/**
 * Both use the live connection, which is the one that stays open. Once a statement of the second kind has been slow, they
 * go to the other connection for a while, where no other request waits behind them.
 */
export function createLiveReaders(
  source: Pick<SourceSettings, 'preset' | 'query'>,
  live: HostConnection,
  background: HostConnection,
): LiveReaders {
  const inTurn = createSerialQueue();
  let lastQuickMs = 0;
  let apartUntil = 0;

  function timed(
    sql: string,
    values: readonly string[] | undefined,
    onDone: (ms: number) => void,
  ): ReturnType<HostConnection['query']> {
    return inTurn(() => {
      const started = performance.now();
      return live.query(sql, values).finally(() => onDone(performance.now() - started));
    });
  }
  const quick: HostConnection['query'] = (sql, values) => timed(sql, values, (ms) => (lastQuickMs = ms));
  const slow: HostConnection['query'] = (sql, values) =>
    performance.now() < apartUntil
      ? background.query(sql, values)
      : timed(sql, values, (ms) => {
          if (ms > Math.min(SLOW_STATEMENT_MS + 2 * lastQuickMs, ALWAYS_SLOW_MS))
            apartUntil = performance.now() + KEPT_APART_MS;
        });

  const { dialect } = live;
  return {
    quick: createHostReader({ dialect, query: quick }, source),
    slow: createHostReader({ dialect, query: slow }, source),
  };
}
