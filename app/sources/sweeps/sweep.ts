import type { Rejection, Applied } from '../copy/apply-rows';
import { HostError } from '../engines/host-error';
import type { SweepProgress, SweepSummary } from '../source';
import { settleAbsent } from './absent';
import { pagesOf, applyCards, type Run } from './pages';
import { POLL_EVERY_SECONDS, applyNewCards } from './poll';

export interface SweepOptions {
  /** Counts, and changes nothing. */
  dryRun?: boolean;
  /** Marks the absent cards however many they are. */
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
export async function sweep(base: Omit<Run, 'onApplied'>, options: SweepOptions): Promise<Swept> {
  const { db, lease, reader, source } = base;
  const { dryRun = false, onProgress, onRejected } = options;
  const startedAt = performance.now();
  const tally = { cards: 0, added: 0, changed: 0, closed: 0, reopened: 0, rejected: 0 };
  function count({ rejections, ...counts }: Applied): void {
    for (const name of ['added', 'changed', 'closed', 'reopened'] as const) tally[name] += counts[name];
    tally.rejected += rejections.length;
    if (onRejected) rejections.forEach(onRejected);
  }
  const run = { ...base, onApplied: count };
  // The sweep meets these cards again at its end, and lists their bad rows then.
  const polling = { ...base, onApplied: (applied: Applied) => count({ ...applied, rejections: [] }) };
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
    if (polledUpTo !== null && timeToPoll()) polledUpTo = await applyNewCards(polling, polledUpTo);
  }

  const acceptedLoss = options.acceptMissing ? Infinity : lease.status.accepted_loss;
  const losses = await settleAbsent(run, { startedAt, acceptedLoss, dryRun });
  await forgetPages();
  return { summary: { ...tally, ...losses, seconds: (performance.now() - startedAt) / 1000 }, highestKey };
}

/** The number of cards serves only to show progress. */
function orUnknownIfSlow(error: unknown): null {
  if (error instanceof HostError && error.failure === 'timeout') return null;
  throw error;
}
