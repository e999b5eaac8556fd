import { setTimeout as sleep } from 'node:timers/promises';
import { select } from '../../../db/sql';
import { inSmallBatches } from '../../concurrency/yielding';
import { applyHostRows } from '../copy/apply-rows';
import { checkReadings } from '../copy/check';
import { isUnchanged, KNOWN_KEY, type CheckedReading, type KnownKey, type Reading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { divide, type Extent } from '../holds/extent';
import { noteHeld } from '../holds/held-changes';
import { settleClaims } from '../other-keys/claims';
import type { HostCard } from '../reading/host-card';
import type { PageStart } from '../reading/reader';
import type { CardTally, Rejection } from '../source';
import type { Lease } from './lease';

export interface Applied extends CardTally {
  rejections: Rejection[];
  /** Cards that the rows harm, or would if they were not held. */
  harmed: number;
}

/** A sweep or a poll under way. */
export interface BaseRun extends Copy {
  lease: Lease;
  signal: AbortSignal;
  dryRun: boolean;
}

export interface Run extends BaseRun {
  /** Decides which of a page's changes wait. */
  extentOf: (readings: CheckedReading[]) => Promise<Extent>;
  /** Hears of each set of cards that has been compared and, where they differed, written. */
  onApplied: (applied: Applied) => void;
}

/** Short enough that a reader's locks at the host last a moment. */
const PAGE_ROWS = 2000;

/**
 * Returns only the keys that need a closer look, so an unchanged page costs no more than sending its hashes.
 * It also notes the keys as met: keys may be of any type, so only the host knows their order and the gaps in it.
 */
const COMPARE = `
  with compared as materialized (
    select r.key, k.id,
      k.id is null or k.row_hash <> r.hash or k.presence <> 'present' or k.problems is not null as differs
    from unnest(cast(:keys as text[]), cast(:hashes as text[])) r (key, hash)
    left join lateral (select * from source_keys where source_id = :sourceId and key = r.key offset 0) k on true
  ), met as (
    insert into source_sweep_pages
    select :sourceId, :leaseId, array_agg(id) from compared where id is not null having cast(:noteMet as boolean)
  )
  select compared.key, (select to_json(known) from (select ${KNOWN_KEY} from source_keys k where id = compared.id) known) as known
  from compared where differs`;

/** Resolves to false if the cards may be another clinic's. If nothing has changed, nothing is written or locked. */
export async function applyCards(
  run: Run,
  cards: HostCard[],
  askedAt: number,
  { noteMet = false } = {},
): Promise<boolean> {
  if (cards.length === 0) return true;
  const hashed = new Map<string, Omit<Reading, 'known'>>();
  for await (const batch of inSmallBatches(cards)) {
    for (const card of batch) hashed.set(card.key, { card, hash: run.mapper.hashOf(card), askedAt });
  }
  const differing = await select<{ key: string; known: KnownKey | null }>(run.db, COMPARE, {
    sourceId: run.source.id,
    leaseId: run.lease.id,
    keys: [...hashed.keys()],
    hashes: [...hashed.values()].map(({ hash }) => hash),
    noteMet,
  });
  const readings = differing.flatMap(({ key, known }) => {
    const read = hashed.get(key);
    return read ? { ...read, known: known ?? undefined } : [];
  });
  const changed = readings.filter((reading) => !isUnchanged(reading));
  const checked = await checkReadings(run, changed);
  await settleClaims(run, checked, cards);
  const extent = await run.extentOf(checked);
  const { held, taken } = divide(run, checked, extent);
  if (!run.dryRun) await noteHeld(run, held);
  const tally = await applyHostRows(run, taken);

  const rejections = [
    ...readings
      .filter(isUnchanged)
      .map(({ card, known }) => ({ card, accepted: known?.accepted ?? false, problems: known?.problems ?? [] })),
    ...checked,
  ].flatMap(({ card: { key }, accepted, problems }) => (problems.length > 0 ? { key, accepted, problems } : []));
  const closed = tally.closed + checked.filter(({ closes }) => closes?.isNewDeath && !closes.closed).length;
  run.onApplied({ ...tally, closed, rejections, harmed: checked.filter(({ harm }) => harm).length });
  return extent !== 'otherDatabase';
}

/** Reads to the host's last key. It rests as long as each page took, so the host works for us half the time at most. */
export async function* pagesOf(run: Run, after?: string): AsyncGenerator<{ cards: HostCard[]; askedAt: number }> {
  for (let start: PageStart = { after }; ;) {
    run.signal.throwIfAborted();
    const askedAt = performance.now();
    const { cards, next } = await run.reader.page(start, PAGE_ROWS);
    const restUntil = 2 * performance.now() - askedAt;
    yield { cards, askedAt };
    if (next === undefined) return;
    start = next;
    const rest = restUntil - performance.now();
    if (rest > 0) await sleep(rest, undefined, { signal: run.signal });
  }
}
