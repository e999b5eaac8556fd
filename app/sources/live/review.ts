// What becomes of the differences that requests find between a host and our copy.
import { createBatcher } from '../../concurrency/batcher';
import { applyHostRows } from '../copy/apply-rows';
import { checkReadings } from '../copy/check';
import type { CheckedReading, KnownKey, Reading } from '../copy/keys';
import { markKeysMissing } from '../copy/losses';
import type { Copy } from '../copy/writing';
import { divide, estimateExtent, findingsIn, type Extent, type Findings } from '../holds/extent';
import { noteHeld, noteUnwritten } from '../holds/held-changes';
import { settleClaims } from '../other-keys/claims';
import type { Comparison } from './compare';

export interface Review {
  taken: CheckedReading[];
  /** The keys whose cards go missing. */
  gone: KnownKey[];
  /** They are part of a change that waits for an administrator. */
  held: CheckedReading[];
  extent: Extent;
  askedAt: number;
}

export interface Reviewer {
  /** Needs no lock, so it works while an import is writing. */
  review: (comparison: Comparison) => Promise<Review>;
  /** Rejects if it cannot, as when an import holds the registry. */
  write: (review: Review) => Promise<void>;
}

function latestOfEachKey<Item extends Reading>(readings: Item[]): Item[] {
  const inOrder = readings.toSorted((one, other) => one.askedAt - other.askedAt);
  return [...new Map(inOrder.map((reading) => [reading.card.key, reading])).values()];
}

/** Each step has a queue of its own, so that a closed card waits neither for a sample nor for the registry. */
export function createReviewer(copy: () => Copy): Reviewer {
  const checks = createBatcher<Comparison, CheckedReading[]>({
    async run(all) {
      const checked = await checkReadings(copy(), latestOfEachKey(all.flatMap(({ changed }) => changed)));
      const views = [...new Set(all.map(({ view }) => view))].sort((one, other) => one.askedAt - other.askedAt);
      const read = views.flatMap(({ cards }) => [...cards.values()]);
      await settleClaims(copy(), checked, read);
      const byKey = new Map(checked.map((reading) => [reading.card.key, reading]));
      return all.map(({ changed }) => changed.flatMap(({ card }) => byKey.get(card.key) ?? []));
    },
  });
  const extents = createBatcher<Findings, Extent>({
    async run(all) {
      const findings = { hasHarm: all.some(({ hasHarm }) => hasHarm), hasNew: all.some(({ hasNew }) => hasNew) };
      return Array<Extent>(all.length).fill(await estimateExtent(copy(), findings));
    },
  });
  const writes = createBatcher<Review, never>({
    async run(reviews) {
      await applyHostRows(copy(), latestOfEachKey(reviews.flatMap(({ taken }) => taken)));
      const keys = [...new Set(reviews.flatMap(({ gone }) => gone.map(({ key }) => key)))];
      if (keys.length > 0) await markKeysMissing(copy(), keys, Math.min(...reviews.map(({ askedAt }) => askedAt)));
      return [];
    },
  });

  return {
    async review(comparison) {
      const { changed, absent, isOurDatabase, view } = comparison;
      const checked = changed.length > 0 ? await checks.add(comparison) : [];
      const { hasHarm, hasNew } = findingsIn(checked);
      const findings = { hasHarm: hasHarm || absent.length > 0, hasNew: hasNew && !isOurDatabase };
      const extent = findings.hasHarm || findings.hasNew ? await extents.add(findings) : 'few';
      const { held, taken } = divide(copy(), checked, extent);
      await noteHeld(copy(), held);
      return { taken, held, extent, gone: extent === 'few' ? absent : [], askedAt: view.askedAt };
    },

    async write(review) {
      if (review.taken.length + review.gone.length === 0) return;
      await writes.add(review).catch(async (error: unknown) => {
        await noteUnwritten(copy(), review);
        throw error;
      });
    },
  };
}
