import { Router } from 'express';
import { inScope } from '../../access/scope';
import { risksOf, type Risk } from '../../applications/risks';
import type { Counts } from '../../history/statistics';
import type { Services } from '../../services';
import { needsAttention, type SourceReport } from '../../sources/status';
import type { Clock } from '../../time/clock';
import { VENDOR_REASONS } from '../../tokens/refusals';
import { chartOf, type Bucket, type Chart } from '../chart';
import { NOT_LISTED, optional } from '../fields';
import { readFilters } from '../form';
import { defineView } from '../view';

export const PERIODS = ['1', '7', '30', '90'] as const;
const HOUR_MS = 3_600_000;
const LISTED = 8;
const FAILURES: readonly string[] = ['unavailable', VENDOR_REASONS.failed];

/** Today by the hour, or else by the day, with the empty ones too. */
function bucketsOf(clock: Clock, since: Date, days: number, hours: (Counts & { hour: Date })[]): Bucket[] {
  const counts = new Map(hours.map((one) => [one.hour.getTime(), one]));
  const buckets: Bucket[] = [];
  const firstDay = clock.dayOf(since);
  for (let index = 0; index < (days === 1 ? 24 : days); index++) {
    const edge = (place: number): number =>
      days === 1 ? since.getTime() + place * HOUR_MS : clock.startOf(firstDay, place).getTime();
    const [start, end] = [edge(index), edge(index + 1)];
    const shown = clock.local(new Date(start));
    const label = days === 1 ? shown.slice(11, 16) : shown.slice(0, 5);
    const bucket = { label, day: clock.dayOf(new Date(start)), issued: 0, refused: 0 };
    for (let hour = start - (start % HOUR_MS); hour + HOUR_MS <= end; hour += HOUR_MS) {
      bucket.issued += counts.get(hour)?.issued ?? 0;
      bucket.refused += counts.get(hour)?.refused ?? 0;
    }
    buckets.push(bucket);
  }
  return buckets;
}

const FILTERS = [optional('days').isIn(PERIODS).withMessage(NOT_LISTED)];

const renderOverview = defineView<{
  days: string;
  periods: readonly string[];
  /** The first day of the period. */
  from: string;
  totals: Counts & { failed: number };
  /** How many of the requests were passed on to the vendor. */
  byVendor: number;
  chart: Chart;
  reasons: { reason: string; count: number }[];
  busiest: (Counts & { id: number | null; name: string | undefined })[];
  risks: { id: number; name: string; risk: Risk }[];
  troubledSources: SourceReport[];
  demo: boolean;
  limited: boolean;
}>('overview/index');

export function overviewRoutes({ applications, clock, config, cutover, history, isDemo, sources }: Services): Router {
  return Router().get('/', async (_request, response) => {
    const { days = '30' } = (await readFilters<{ days?: string }>(response, FILTERS)) ?? {};
    const since = clock.startOf(clock.dayOf(new Date()), 1 - Number(days));
    const { scope } = response.locals;
    const { byHour: hours, byReason: reasons, byApplication } = await history.statistics(scope, since);
    const all = await applications.list();
    const sum = (key: keyof Counts): number => hours.reduce((total, hour) => total + hour[key], 0);
    const failed = reasons.reduce((total, { reason, count }) => total + (FAILURES.includes(reason) ? count : 0), 0);
    renderOverview(response, 'menu.overview', {
      days,
      periods: PERIODS,
      from: clock.dayOf(since),
      totals: { issued: sum('issued'), refused: sum('refused') - failed, failed },
      byVendor: await cutover.results.passedOn(scope, clock.dayOf(since)),
      chart: chartOf(bucketsOf(clock, since, Number(days), hours)),
      reasons: reasons.slice(0, LISTED),
      busiest: byApplication
        .slice(0, LISTED)
        .map((counts) => ({ ...counts, name: all.find(({ id }) => id === counts.id)?.name })),
      risks: all.flatMap((one) =>
        risksOf(one, config.throttle.perIdentifier).map((risk) => ({ id: one.id, name: one.name, risk })),
      ),
      limited: scope.lpuIds !== undefined,
      troubledSources: (await sources.list()).filter(
        (report) => needsAttention(report) && report.host.lpus.some(({ id }) => inScope(response.locals.scope, id)),
      ),
      demo: await isDemo(),
    });
  });
}
