import { selectOne } from '../../../db/sql';
import { isSuspiciousLoss } from '../../registry/changes/missing';
import { msAgo } from '../copy/keys';
import { markKeysMissing, noteAbsent } from '../copy/losses';
import type { SweepSummary } from '../source';
import { applyCards, type Run } from './pages';

const KEYS_AT_ONCE = 2048;

/** A key that has been written since the sweep began was at the host then, whether or not the sweep met it. */
const NOT_MET = `
  with known as materialized (
    select id, card, read_at from source_keys where source_id = :sourceId and presence <> 'missing'
  )
  select (select count(card) from known) as cards, (
    select coalesce(json_agg(id), '[]') from (
      select id from known where read_at < (select ${msAgo(':age')})
      except select unnest(key_ids) from source_sweep_pages where lease_id = :leaseId
    ) not_met
  ) as ids`;

interface Options {
  startedAt: number;
  acceptedLoss: number;
  dryRun: boolean;
}

function* inGroups(ids: number[]): Generator<number[]> {
  for (let first = 0; first < ids.length; first += KEYS_AT_ONCE) yield ids.slice(first, first + KEYS_AT_ONCE);
}

/** Asks for each by its key, since a page can skip a row that moved. Returns the ids of the cards that are gone. */
async function askAgain(run: Run, ids: number[], dryRun: boolean): Promise<number[]> {
  const lost: number[] = [];
  for (const group of inGroups(ids)) {
    run.signal.throwIfAborted();
    const known = await run.db('source_keys').whereIn('id', group).select('id', 'key', 'card');
    const askedAt = performance.now();
    const cards = await run.reader.byKeys(known.map(({ key }) => key));
    await applyCards(run, cards, askedAt);
    const returned = new Set(cards.map(({ key }) => key));
    const gone = known.filter(({ key }) => !returned.has(key));
    if (!dryRun)
      await noteAbsent(
        run,
        gone.map(({ key }) => key),
        askedAt,
      );
    lost.push(...gone.filter(({ card }) => card).map(({ id }) => id));
  }
  return lost;
}

/** After a sweep has reached the host's last key: marks the cards that it did not meet, unless they are too many. */
export async function settleAbsent(run: Run, options: Options): Promise<Pick<SweepSummary, 'missing' | 'held'>> {
  const { db, source, lease } = run;
  const askedAt = performance.now();
  const bindings = { sourceId: source.id, leaseId: lease.id, age: askedAt - options.startedAt };
  const { cards, ids } = await selectOne<{ cards: number; ids: number[] }>(db, NOT_MET, bindings);
  const lost = await askAgain(run, ids, options.dryRun);
  if (lost.length > options.acceptedLoss && isSuspiciousLoss(lost.length, cards))
    return { missing: 0, held: lost.length };
  if (options.dryRun) return { missing: lost.length, held: 0 };

  let missing = 0;
  for (const group of inGroups(lost)) {
    missing += await markKeysMissing(run, await db('source_keys').whereIn('id', group).pluck('key'), askedAt);
  }
  return { missing, held: 0 };
}
