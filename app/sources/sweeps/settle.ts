// Only at its end does a sweep know how many cards it would harm, so those changes wait until then.
import { selectOne } from '../../../db/sql';
import { isSuspiciousLoss } from '../../registry/rules/losses';
import { msAgo } from '../copy/keys';
import { markKeysMissing, noteAbsent } from '../copy/losses';
import { countHeld, forgetHeldBefore, heldKeys } from '../holds/held-changes';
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
  acceptsAll: boolean;
  /** How many cards the pages would harm. It grows as keys are read again. */
  harmed: () => number;
  /** Such a sweep says nothing of the cards that it did not meet. */
  hasFailed: boolean;
}

function* inGroups(ids: number[]): Generator<number[]> {
  for (let first = 0; first < ids.length; first += KEYS_AT_ONCE) yield ids.slice(first, first + KEYS_AT_ONCE);
}

/** Resolves to the keys that the host has. */
async function readAgain(run: Run, keys: string[], askedAt = performance.now()): Promise<Set<string>> {
  run.signal.throwIfAborted();
  const cards = await run.reader.byKeys(keys);
  await applyCards(run, cards, askedAt);
  return new Set(cards.map(({ key }) => key));
}

/** Asks for each by its key, since a page can skip a row that moved. Returns the ids of the cards that are gone. */
async function confirmAbsent(run: Run, ids: number[]): Promise<number[]> {
  const lost: number[] = [];
  for (const group of inGroups(ids)) {
    const known = await run.db('source_keys').whereIn('id', group).select('id', 'key', 'card');
    const keys = known.map(({ key }) => key);
    const askedAt = performance.now();
    const returned = await readAgain(run, keys, askedAt);
    const gone = known.filter(({ key }) => !returned.has(key));
    const goneKeys = gone.map(({ key }) => key);
    if (!run.dryRun) await noteAbsent(run, goneKeys, askedAt);
    lost.push(...gone.filter(({ card }) => card).map(({ id }) => id));
  }
  return lost;
}

/** An administrator accepts what the page showed: so many cards, and those kinds of harm. */
async function isAccepted({ db, source, lease }: Run, held: number, { acceptsAll }: Options): Promise<boolean> {
  const { accepted_loss, accepted_kinds } = lease.status;
  if (acceptsAll || held > accepted_loss) return acceptsAll;
  return Object.keys(await countHeld(db, source.id)).every((kind) => accepted_kinds?.includes(kind) ?? true);
}

/** After a sweep has reached the host's last key: takes the harmful changes and the losses, unless they are too many. */
export async function settle(run: Run, options: Options): Promise<Pick<SweepSummary, 'missing' | 'held'>> {
  const { db, source, lease, dryRun } = run;
  const askedAt = performance.now();
  const bindings = { sourceId: source.id, leaseId: lease.id, age: askedAt - options.startedAt };
  const { cards, ids } = await selectOne<{ cards: number; ids: number[] }>(db, NOT_MET, bindings);
  const lost = options.hasFailed ? [] : await confirmAbsent(run, ids);
  if (!dryRun) await forgetHeldBefore(run, options.startedAt);
  const held = lost.length + options.harmed();
  if (isSuspiciousLoss(held, cards) && !(await isAccepted(run, held, options))) return { missing: 0, held };
  if (dryRun) return { missing: lost.length, held: 0 };

  // These rows have been listed for the clinic already.
  const taking: Run = {
    ...run,
    extentOf: () => Promise.resolve('few'),
    onApplied: (applied) => run.onApplied({ ...applied, rejections: [] }),
  };
  for await (const keys of heldKeys(run, KEYS_AT_ONCE)) await readAgain(taking, keys);

  let missing = 0;
  for (const group of inGroups(lost)) {
    missing += await markKeysMissing(run, await db('source_keys').whereIn('id', group).pluck('key'), askedAt);
  }
  await forgetHeldBefore(run, askedAt);
  return { missing, held: 0 };
}
