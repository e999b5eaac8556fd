import { isSuspiciousLoss } from '../../registry/changes/missing';
import { countKnownKeys, knownByKey } from '../copy/keys';
import { markKeysMissing } from '../copy/losses';
import { applyHostRows } from '../copy/apply-rows';
import type { Copy } from '../copy/writing';
import type { HostReader } from '../reading/reader';
import type { Comparison } from './compare';

const MAX_NEW_ROWS = 10_000;

/** How many of the keys that we know the host no longer has. New cards, which would hide a loss, are left out. */
async function countLoss({ db, source }: Copy, reader: HostReader): Promise<{ lost: number; known: number }> {
  const status = await db('source_status').where({ source_id: source.id }).first('highest_key');
  const highest = status?.highest_key ?? undefined;
  const known = await countKnownKeys(db, source.id);
  const older = await reader.countKeys(highest);
  const newer = highest === undefined ? [] : (await reader.page({ after: highest }, MAX_NEW_ROWS)).cards;
  const newerKnown = await knownByKey(
    db,
    source.id,
    newer.map(({ key }) => key),
  );
  return { lost: known - older - newerKnown.size, known };
}

/** Writes the changes that a batch of requests has found. */
export async function applyChanges(copy: Copy, comparisons: Comparison[]): Promise<void> {
  const readings = comparisons.flatMap(({ changed }) => changed).sort((one, other) => one.askedAt - other.askedAt);
  await applyHostRows(copy, [...new Map(readings.map((reading) => [reading.card.key, reading])).values()]);
}

/**
 * Marks the cards that a batch of requests has found absent. A request sees only its own card go, so the host's keys
 * are counted first: if the loss is a large one, it is held, and a sweep is called to list it.
 */
export async function applyLosses(copy: Copy, counter: HostReader, comparisons: Comparison[]): Promise<void> {
  const { db, source } = copy;
  const { lost, known } = await countLoss(copy, counter);
  if (isSuspiciousLoss(lost, known)) {
    await db('source_status').where({ source_id: source.id }).update({ held: lost, next_sweep_at: db.fn.now() });
  } else {
    const keys = new Set(comparisons.flatMap(({ absent }) => absent));
    await markKeysMissing(copy, [...keys], Math.min(...comparisons.map(({ askedAt }) => askedAt)));
  }
}
