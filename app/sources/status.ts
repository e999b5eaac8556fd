import type { Knex } from 'knex';
import { select } from '../../db/sql';
import { message, type Language, type Text } from '../messages';
import type { Host } from '../registry/lpus/lpu';
import { loadLpus } from '../registry/lpus/store';
import { isMostlyRejected, type Source, type SourceStatus, type SweepSummary } from './source';

/** The most pressing first: a source is in the first state that fits it. */
export const SOURCE_STATES = ['paused', 'down', 'failing', 'held', 'loading', 'stale', 'unserved', 'ok'] as const;
export type SourceState = (typeof SOURCE_STATES)[number];

export interface SourceReport {
  source: Source;
  host: Host;
  status: SourceStatus;
  state: SourceState;
  /** Of our copy. Until the first whole sweep it is counted from when the source was added. */
  ageSeconds: number;
  /** Why it is down or failing. */
  error: Text | null;
  /** A sweep is running, or is about to. */
  sweeping: boolean;
  /** Keys of which no row could be taken, and those that were taken without a bad value. */
  rejected: number;
  flawed: number;
  /** Cards that one sweep has closed in the last day, if they were unusually many. */
  closedAtOnce: number;
}

/** For `sources s` joined to `source_status t`. */
export const AGE_SECONDS = 'cast(extract(epoch from now() - coalesce(t.swept_at, s.added_at)) as float8)';

/** A node repeats its complaint with each failed probe, so one that has stopped leaves none behind for long. */
const FIGURES = `
  select s.id, ${AGE_SECONDS} as "ageSeconds",
    coalesce(t.error, case when t.live_failed_at > now() - interval '2 minutes' then t.live_error end) as error,
    (t.progress is not null and t.lease_until > now()) or (t.next_sweep_at <= now() and not s.paused) as sweeping,
    case when t.closed_at > now() - interval '1 day' then t.closed_at_once else 0 end as "closedAtOnce", bad.*
  from sources s join source_status t on t.source_id = s.id, lateral (
    select count(*) filter (where not accepted) as rejected, count(*) filter (where accepted) as flawed
    from source_keys where source_id = s.id and problems is not null) bad`;

type Figures = Pick<SourceReport, 'ageSeconds' | 'error' | 'sweeping' | 'rejected' | 'flawed' | 'closedAtOnce'>;

const SWEEPS_MISSED = 3;
const GRACE_SECONDS = 600;

export function isTooOld({ max_age_hours }: Source, ageSeconds: number): boolean {
  return ageSeconds >= max_age_hours * 3600;
}

/** Why a sweep has failed, if it read the whole host and still did. */
export function failureOf(summary: SweepSummary | null): Text | null {
  if (!summary || !isMostlyRejected(summary)) return null;
  const { cards, rejected, cause } = summary;
  const inLanguage = (language: Language): string =>
    message('sources.mostlyRejected', { cards, rejected, cause: cause?.[language] ?? '—' })[language];
  return { ru: inLanguage('ru'), en: inLanguage('en') };
}

function stateOf(source: Source, status: SourceStatus, { ageSeconds, error }: Figures): SourceState {
  if (source.paused) return 'paused';
  if (error) return status.error && status.error_is_of_rows ? 'failing' : 'down';
  if (isMostlyRejected(status.last_sweep) || status.last_sweep?.searchError) return 'failing';
  if (status.held > 0) return 'held';
  if (!status.swept_at) return 'loading';
  const overdue = ageSeconds > source.every_minutes * 60 * SWEEPS_MISSED + GRACE_SECONDS;
  // With the live check, an age of 0 only says that the copy never serves by itself.
  if (overdue || ((source.max_age_hours > 0 || !source.live) && isTooOld(source, ageSeconds))) return 'stale';
  return status.last_sweep?.isUnserved ? 'unserved' : 'ok';
}

/** A paused source counts once its copy has grown too old, since its patients are then refused. */
export function needsAttention({ source, state, ageSeconds, closedAtOnce }: SourceReport): boolean {
  return closedAtOnce > 0 || (state === 'paused' ? isTooOld(source, ageSeconds) : !['ok', 'loading'].includes(state));
}

/** In the order of the hosts' names. It asks only our own database, so no host can slow it. */
export async function reportSources(db: Knex): Promise<SourceReport[]> {
  const sources = await db('sources');
  if (sources.length === 0) return [];
  const statuses = await db('source_status');
  const figures = await select<Figures & { id: number }>(db, FIGURES);
  return (await loadLpus(db)).hosts.flatMap((host) => {
    const source = sources.find(({ host_id }) => host_id === host.id);
    const status = statuses.find(({ source_id }) => source_id === source?.id);
    const own = figures.find(({ id }) => id === source?.id);
    if (!source || !status || !own) return [];
    return {
      ...own,
      source,
      host,
      status,
      state: stateOf(source, status, own),
      error: own.error ?? failureOf(status.last_sweep) ?? status.last_sweep?.searchError ?? null,
    };
  });
}
