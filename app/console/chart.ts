import type { Counts } from '../history/statistics';

export interface Bucket extends Counts {
  label: string;
  /** The calendar day that it lies in. */
  day: string;
  /** Something happened in it that must be seen, however small its share. */
  isUrgent?: boolean;
}

/** Positions are percentages of the plot, so that it stretches while its text keeps its size. */
export interface Chart {
  gridLines: { value: number; y: number }[];
  bars: (Bucket & { x: number; width: number; issuedHeight: number; refusedHeight: number; labelled: boolean })[];
}

const STEPS = 4;
const MAX_LABELS = 7;

/** The least of 1, 2, 5, 10, 20… that covers the value. */
function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(Math.max(value, 1)));
  return power * ([1, 2, 5].find((digit) => digit * power >= value) ?? 10);
}

export function chartOf(buckets: Bucket[]): Chart {
  const most = Math.max(1, ...buckets.map(({ issued, refused }) => issued + refused));
  const step = roundUp(most / STEPS);
  const steps = Math.ceil(most / step);
  const percent = (count: number): number => Math.round((count / (step * steps)) * 10_000) / 100;
  const labelEvery = Math.ceil(buckets.length / MAX_LABELS);
  return {
    gridLines: Array.from({ length: steps + 1 }, (_, line) => ({ value: line * step, y: 100 - percent(line * step) })),
    bars: buckets.map((bucket, index) => ({
      ...bucket,
      x: (100 * index) / buckets.length,
      width: 100 / buckets.length,
      issuedHeight: percent(bucket.issued),
      refusedHeight: percent(bucket.refused),
      labelled: index % labelEvery === labelEvery >> 1,
    })),
  };
}
