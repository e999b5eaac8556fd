import type { Text } from '../../messages';
import { countKnownKeys } from '../copy/keys';
import { HostError } from '../engines/host-error';
import { findingsIn, isOtherDatabase, SMALL_SAMPLE } from '../holds/extent';
import { readSample } from '../holds/sample';
import { isMostlyRejected, isRepointed, type Rejection, type SweepProgress, type SweepSummary } from '../source';
import { applyCards, pagesOf, type Applied, type BaseRun, type Run } from './pages';
import { applyNewCards, POLL_EVERY_SECONDS } from './poll';
import { settle } from './settle';
import { gatherStrays } from './strays';
import { isUnserved, searchErrorOf } from './unserved';

export interface SweepOptions {
  /** Counts, and changes nothing. */
  dryRun?: boolean;
  /** Takes every change, however many cards it harms. */
  acceptMissing?: boolean;
  onWaiting?: () => void;
  onProgress?: (progress: SweepProgress) => void;
  onRejected?: (rejection: Rejection) => void;
}

export interface Swept {
  summary: SweepSummary;
  highestKey: string | null;
}

const PROGRESS_EVERY_MS = 500;

/** Tells when a period has passed since it last said so. */
function every(milliseconds: number): () => boolean {
  let last = performance.now();
  return () => {
    if (performance.now() - last < milliseconds) return false;
    last = performance.now();
    return true;
  };
}

/** Reads every card of a host, page by page. Each page is committed by itself, so a sweep that fails loses nothing. */
export async function sweep(base: BaseRun, options: SweepOptions): Promise<Swept> {
  const { db, lease, reader, source, dryRun } = base;
  const { acceptMissing, onProgress, onRejected } = options;
  const startedAt = performance.now();
  const tally = { cards: 0, added: 0, changed: 0, closed: 0, reopened: 0, missing: 0, rejected: 0, flawed: 0 };
  const met = { harmed: 0, isOtherDatabase: isRepointed(source, lease.status), cause: undefined as Text | undefined };
  function count({ rejections, harmed, ...counts }: Applied): void {
    for (const name of ['added', 'changed', 'closed', 'reopened', 'missing'] as const) tally[name] += counts[name];
    met.harmed += harmed;
    for (const rejection of rejections) {
      tally[rejection.accepted ? 'flawed' : 'rejected']++;
      if (!rejection.accepted) met.cause ??= rejection.problems[0]?.text;
      onRejected?.(rejection);
    }
  }

  const isFirst = (await countKnownKeys(db, source.id)) === 0;
  const extentOf: Run['extentOf'] = async (readings) => {
    if (acceptMissing || dryRun) return 'few';
    const { hasHarm, hasNew } = findingsIn(readings);
    if (!isFirst && (hasHarm || hasNew))
      met.isOtherDatabase ||= await isOtherDatabase(base, await readSample(base, SMALL_SAMPLE));
    return met.isOtherDatabase ? 'otherDatabase' : 'many';
  };
  const run = { ...base, extentOf, onApplied: count };
  // The sweep meets these cards again at its end, and counts their bad rows and their harm then.
  const countPolled = (applied: Applied): void => count({ ...applied, rejections: [], harmed: 0 });
  const forgetPages = (): Promise<unknown> => db('source_sweep_pages').where({ source_id: source.id }).delete();

  await forgetPages();
  await lease.update({ progress: { cards: 0, expected: null } });
  const expected = lease.status.last_sweep?.cards ?? (await reader.countKeys().catch(orUnknownIfSlow));
  const timeToReport = every(PROGRESS_EVERY_MS);
  const timeToPoll = every(POLL_EVERY_SECONDS * 1000);
  let polledUpTo = dryRun ? null : lease.status.highest_key;
  let highestKey: string | null = null;
  for await (const { cards, askedAt } of pagesOf(run)) {
    await applyCards(run, cards, askedAt, { noteMet: true });
    tally.cards += cards.length;
    highestKey = cards.at(-1)?.key ?? highestKey;
    if (timeToReport()) {
      const progress = { cards: tally.cards, expected };
      onProgress?.(progress);
      await lease.update({ progress });
    }
    // New cards must not wait for a long sweep to reach them.
    if (polledUpTo !== null && timeToPoll()) polledUpTo = await applyNewCards(base, polledUpTo, countPolled);
  }

  const hasFailed = isMostlyRejected(tally);
  const acceptsAll = acceptMissing === true;
  const { missing, held } = await settle(run, { startedAt, acceptsAll, hasFailed, harmed: () => met.harmed });
  if (!dryRun && held + tally.rejected > 0) await gatherStrays(base);
  await forgetPages();
  const summary = {
    ...tally,
    missing: tally.missing + missing,
    held,
    cause: hasFailed ? met.cause : undefined,
    isUnserved: !dryRun && (await isUnserved(base)),
    searchError: tally.rejected > 0 ? await searchErrorOf(base) : undefined,
    isRenewed: !hasFailed && !(held > 0 && (met.isOtherDatabase || held > tally.cards)),
    seconds: (performance.now() - startedAt) / 1000,
  };
  return { summary, highestKey };
}

/** The number of cards serves only to show progress. */
function orUnknownIfSlow(error: unknown): null {
  if (error instanceof HostError && error.failure === 'timeout') return null;
  throw error;
}
