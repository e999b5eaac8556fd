import type { Knex } from 'knex';
import { countKnownKeys } from '../copy/keys';
import { estimateExtent, findingsIn } from '../holds/extent';
import type { SourceStatus } from '../source';
import { inSeconds } from './lease';
import { pagesOf, applyCards, type BaseRun, type Run } from './pages';

export const POLL_EVERY_SECONDS = 10;

/** Work that reads a whole table waits this many times as long as it took, before it is done again unasked. */
const COUNT_REST = 50;
const EARLY_SWEEP_REST = 10;

/** Applies the cards above a key, and returns the highest key now. */
export async function applyNewCards(
  base: BaseRun,
  highest: string | null,
  onApplied: Run['onApplied'] = () => undefined,
): Promise<string | null> {
  const run: Run = { ...base, onApplied, extentOf: (readings) => estimateExtent(base, findingsIn(readings)) };
  let last = highest;
  for await (const { cards, askedAt } of pagesOf(run, highest ?? undefined)) {
    if (!(await applyCards(run, cards, askedAt))) break;
    last = cards.at(-1)?.key ?? last;
  }
  return last;
}

/**
 * A new card need not have the highest key: keys may be random, or commit out of order. If the host has more keys than
 * we know of, the next sweep is brought forward.
 */
async function lookForUnseenCards(
  { db, source, reader, lease }: BaseRun,
  highest: string | null,
): Promise<Knex.DbRecord<SourceStatus>> {
  const { next_count_at, last_sweep, held } = lease.status;
  if (highest === null || held > 0 || next_count_at > new Date()) return {};
  const started = performance.now();
  const unseen = (await reader.countKeys(highest)) > (await countKnownKeys(db, source.id));
  const soonest = (last_sweep?.seconds ?? 0) * EARLY_SWEEP_REST;
  return {
    next_count_at: inSeconds(db, ((performance.now() - started) / 1000) * COUNT_REST),
    next_sweep_at: unseen ? db.raw(`least(next_sweep_at, swept_at + ? * interval '1 second')`, [soonest]) : undefined,
  };
}

/** Between sweeps, brings in the cards that are new, for the ЦОД tokens that no live check serves. */
export async function poll(run: BaseRun): Promise<void> {
  const highest_key = await applyNewCards(run, run.lease.status.highest_key);
  await run.lease.update({ highest_key, ...(await lookForUnseenCards(run, highest_key)) });
}
