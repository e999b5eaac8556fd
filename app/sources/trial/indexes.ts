// Whether the searches that requests make can use an index.
import { newGuid } from '../../registry/cards/card';
import { message, type Text } from '../../messages';
import type { HostClient } from '../clients';
import type { EngineName } from '../engines/address';
import { HostError, isStatementFailure } from '../engines/host-error';
import { ANY_DAY, oneOfGuids, onDays } from '../reading/conditions';

/** A quarter of what a request will wait for. */
const SLOW_SEARCH_MS = 250;
/** No index takes this long to find nothing. */
const SCAN_MS = 25;
const MOST_ROWS = 200;

/** A row for each index of the vendor's cards that starts with their GUID. */
const GUID_INDEXES: Record<EngineName, string> = {
  postgres: `
    select 1 from pg_index join pg_attribute on (attrelid, attnum) = (indrelid, indkey[0])
    where indrelid = to_regclass('hlt_mkab') and attname = 'uguid'`,
  mysql: `
    select 1 from information_schema.statistics
    where table_schema = database() and table_name = 'hlt_MKAB' and column_name = 'UGUID' and seq_in_index = 1`,
  sqlserver: `
    select 1 from sys.index_columns
    where object_id = object_id('hlt_MKAB') and key_ordinal = 1 and col_name(object_id, column_id) = 'UGUID'`,
};

function orUnknown(error: unknown): undefined {
  if (error instanceof HostError && isStatementFailure(error.failure)) return undefined;
  throw error;
}

export async function indexWarnings(
  { connection, reader }: HostClient,
  { engine, isPreset, latencyMs }: { engine: EngineName; isPreset: boolean; latencyMs: number },
): Promise<(Text | false)[]> {
  /** The better of two, since the first also pays for a plan and a cold cache. */
  async function timeOf(search: () => Promise<unknown>): Promise<number> {
    let best = Infinity;
    for (let tries = 0; tries < 2; tries++) {
      const started = performance.now();
      await search();
      best = Math.min(best, performance.now() - started);
    }
    return Math.round(best - latencyMs);
  }

  /** The catalog tells even while the table is small. Of a query of the clinic's own, only its speed is known. */
  async function lacksGuidIndex(): Promise<boolean> {
    const indexes = isPreset ? await connection.query(GUID_INDEXES[engine]).catch(orUnknown) : undefined;
    if (indexes) return indexes.rows.length === 0;
    return (await timeOf(() => reader.search('mkab', oneOfGuids([newGuid()]), MOST_ROWS).catch(orUnknown))) > SCAN_MS;
  }

  const ms = await timeOf(() => reader.search('birthday', onDays([ANY_DAY]), MOST_ROWS));
  return [
    ms > SLOW_SEARCH_MS && message('sources.warn.slowSearch', { ms }),
    (await lacksGuidIndex()) && message('sources.warn.noGuidIndex', { column: isPreset ? 'hlt_MKAB.UGUID' : 'mkab' }),
  ];
}
