import type { Knex } from 'knex';
import { isDataError } from '../../db/sql';
import { createBatcher } from '../concurrency/batcher';
import type { Target } from '../tokens/switches';
import type { Verdict } from './compare';
import type { Sample } from './samples';

/** What the counts by day are kept by. A refusal is its status and code, such as `404/4001`. */
export interface Kind extends Verdict {
  day: string;
  target: Target;
  vendor_refusal: string;
}

/** The rest of the vendor's answer, and the request, are in the history row with the same `request_id`. */
export interface Comparison extends Kind {
  request_id: string;
  vendor_message: string | null;
  our_reason: string | null;
  our_refusal: string | null;
  our_card: string | null;
  our_person: string | null;
}

export interface UnknownCaller {
  kind: 'application' | 'lpu';
  /** A GUID or МКОД. */
  code: string;
  /** What the vendor's token calls the application. */
  name?: string | null;
}

interface Findings {
  comparison: Comparison;
  unknownCallers: UnknownCaller[];
  sample: Sample | undefined;
}

export interface ResultWriter {
  write(findings: Findings): Promise<unknown>;
  /** It is stored with the next comparison. */
  countSkipped(day: string, target: Target): void;
}

/** In the counts only: a request that was passed on while too many others were being compared. */
export const SKIPPED = 'skipped';

const KIND = 'day, target, result, cause, vendor_refusal';
const COLUMNS = `${KIND}, request_id, vendor_message, our_reason, our_refusal, our_card, our_person`;

/** Every node takes the rows that it updates in one order, so that two cannot wait for each other. */
const WRITE = `
  with given as (select * from json_populate_recordset(null::comparisons, :rows)),
  added as (insert into comparisons (${COLUMNS}) select ${COLUMNS} from given),
  callers as (
    insert into unknown_callers as stored (kind, code, name, requests, last_day)
    select kind, code, max(name), count(*), (select max(day) from given)
    from json_populate_recordset(null::unknown_callers, :callers) group by 1, 2 order by 1, 2
    on conflict (kind, code) do update
    set (name, requests, last_day) = (excluded.name, stored.requests + excluded.requests, excluded.last_day)
  ),
  samples as (
    insert into vendor_samples select slot, clock_timestamp(), cast(sample as json)
    from json_to_recordset(:samples) as new (slot text, sample text) order by 1
    on conflict (slot) do update set (at, sample) = (excluded.at, excluded.sample)
  )
  insert into comparison_days as stored (${KIND}, count)
  select ${KIND}, sum(count) from (
    select ${KIND}, 1 as count from given
    union all select day, target, '${SKIPPED}', '', '', count from json_populate_recordset(null::comparison_days, :skipped)
  ) counts group by ${KIND} order by ${KIND}
  on conflict (${KIND}) do update set count = stored.count + excluded.count`;

export function createResultWriter(db: Knex): ResultWriter {
  const skipped = new Map<string, { day: string; target: Target; count: number }>();
  function countSkipped(day: string, target: Target, count = 1): void {
    const key = `${day} ${target}`;
    skipped.set(key, { day, target, count: count + (skipped.get(key)?.count ?? 0) });
  }

  const batcher = createBatcher<Findings, undefined>({
    mayBeOneItem: isDataError,
    async run(all) {
      const counts = [...skipped.values()];
      skipped.clear();
      const samples = new Map(all.flatMap(({ sample }) => (sample ? [[sample.slot, JSON.stringify(sample)]] : [])));
      try {
        await db.raw(WRITE, {
          rows: JSON.stringify(all.map(({ comparison }) => comparison)),
          callers: JSON.stringify(all.flatMap(({ unknownCallers }) => unknownCallers)),
          samples: JSON.stringify([...samples].map(([slot, sample]) => ({ slot, sample }))),
          skipped: JSON.stringify(counts),
        });
        return [];
      } catch (error) {
        for (const { day, target, count } of counts) countSkipped(day, target, count);
        throw error;
      }
    },
  });
  return { write: (findings) => batcher.add(findings), countSkipped };
}
