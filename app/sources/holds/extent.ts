import { isSuspiciousLoss } from '../../registry/rules/losses';
import { countKnownKeys, knownByKey, type CheckedReading } from '../copy/keys';
import type { Copy } from '../copy/writing';
import { isRepointed } from '../source';
import { cardsIn, findAtHost, readSample, type SampleResult } from './sample';

/** How many of a host's cards a change harms. In `otherDatabase` hardly any of our patients is left. */
export type Extent = 'few' | 'many' | 'otherDatabase';

/** What a request or a poll has met. */
export interface Findings {
  hasHarm: boolean;
  hasNew: boolean;
}

/** Enough to tell all from none. */
export const SMALL_SAMPLE = 32;
/** It fits in one statement, and misses a change to 2% of the cards about once in a thousand times. */
export const LARGE_SAMPLE = 450;
const GONE_TO_SAME = 9;
/** A host that has only renumbered its keys still has nearly all our patients. Another clinic has some of them. */
const FOUND_IF_RENUMBERED = 0.8;
const MOST_NEW_ROWS = 10_000;

const scaled = (cards: number, { total, keys }: SampleResult): number =>
  Math.round((cards * total) / (keys.length || 1));

/** If a displaced patient were taken, their former key would count as new, and a hold would wear away key by key. */
const isHarmful = ({ harm, isDisplaced }: CheckedReading): boolean => Boolean(harm ?? isDisplaced);

export function findingsIn(readings: readonly CheckedReading[]): Findings {
  return { hasHarm: readings.some(isHarmful), hasNew: readings.some((one) => one.isNew && one.accepted) };
}

/** New patients are taken while a change is held, unless they may be another clinic's. */
function isHeld(reading: CheckedReading, extent: Extent): boolean {
  return isHarmful(reading) ? extent !== 'few' : reading.isNew && extent === 'otherDatabase';
}

/** Refusing is safe, so of a change that is held its closing is taken. */
export function divide(
  { mapper }: Copy,
  readings: readonly CheckedReading[],
  extent: Extent,
): Record<'held' | 'taken', CheckedReading[]> {
  const held = readings.filter((reading) => isHeld(reading, extent));
  const closings = held.flatMap((reading) => {
    const { card, closes } = reading;
    if (!closes?.isNewClosing && !closes?.isNewDeath) return [];
    return { ...reading, records: mapper.closingOf(card, closes.guid), harm: undefined, retry: true };
  });
  return { held, taken: [...readings.filter((reading) => !isHeld(reading, extent)), ...closings] };
}

export async function isOtherDatabase(copy: Copy, sample: SampleResult): Promise<boolean> {
  if (sample.gone <= GONE_TO_SAME * sample.same || !isSuspiciousLoss(scaled(sample.gone, sample), sample.total))
    return false;
  const { sought, found } = await findAtHost(copy, await cardsIn(copy, sample.keys.slice(0, SMALL_SAMPLE)));
  return found <= sought * FOUND_IF_RENUMBERED;
}

/** How many of the keys that we know the host no longer has. New cards, which would hide a loss, are left out. */
async function countAbsent({ db, source, reader }: Copy, highest: string | undefined): Promise<number> {
  const known = await countKnownKeys(db, source.id);
  const older = await reader.countKeys(highest);
  const newer = highest === undefined ? [] : (await reader.page({ after: highest }, MOST_NEW_ROWS)).cards;
  const newerKeys = newer.map(({ key }) => key);
  return known - older - (await knownByKey(db, source.id, newerKeys)).size;
}

async function estimateHarm(copy: Copy, sample: SampleResult, highest: string | undefined): Promise<number> {
  const { absent, harmed, keys, total } = sample;
  const met = absent + harmed;
  // Counting takes two more round trips, so it is left out if even a sample two standard errors worse would be few.
  const isClear = met <= 1 || !isSuspiciousLoss(scaled(met + 2 * Math.sqrt(met) + 1, sample), total);
  if (keys.length === total || isClear) return met;
  return scaled(harmed, sample) + (absent > 0 ? await countAbsent(copy, highest) : 0);
}

/** For what is met between sweeps. A change that looks large is held at once, and a sweep is called to count it. */
export async function estimateExtent(copy: Copy, { hasHarm, hasNew }: Findings): Promise<Extent> {
  if (!hasHarm && !hasNew) return 'few';
  const own = { source_id: copy.source.id };
  const status = await copy.db('source_status').where(own).first('held', 'highest_key', 'swept_url');
  const isHolding = Boolean(status?.held);
  // At a new address, a database that lacks many of our cards may be another clinic's, however many it shares with ours.
  const many = status && isRepointed(copy.source, status) ? 'otherDatabase' : 'many';
  if (isHolding && (!hasNew || many === 'otherDatabase')) return many;
  const isCounted = !isHolding && (hasHarm || many === 'otherDatabase');

  const sample = await readSample(copy, isCounted ? LARGE_SAMPLE : SMALL_SAMPLE);
  const isOther = await isOtherDatabase(copy, sample);
  if (isHolding) return isOther ? 'otherDatabase' : 'many';
  if (!isOther && !isCounted) return 'few';
  const held = isOther
    ? scaled(sample.gone, sample)
    : await estimateHarm(copy, sample, status?.highest_key ?? undefined);
  if (!isSuspiciousLoss(held, sample.total)) return 'few';
  await copy
    .db('source_status')
    .where({ ...own, held: 0 })
    .update({ held, next_sweep_at: copy.db.fn.now() });
  return isOther ? 'otherDatabase' : many;
}
