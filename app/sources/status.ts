import type { Knex } from 'knex';
import { select } from '../../db/sql';
import type { Text } from '../messages';
import type { Host } from '../registry/lpus/lpu';
import { loadLpus } from '../registry/lpus/store';
import type { Source, SourceStatus } from './source';

/** The most pressing first: a source is in the first state that fits it. */
export const SOURCE_STATES = ['paused', 'down', 'held', 'loading', 'stale', 'ok'] as const;
export type SourceState = (typeof SOURCE_STATES)[number];

export interface SourceReport {
  source: Source;
  host: Host;
  status: SourceStatus;
  state: SourceState;
  /** Of our copy. Until the first whole sweep it is counted from when the source was added. */
  ageSeconds: number;
  /** Why it is down. */
  error: Text | null;
  /** A sweep is running, or is about to. */
  sweeping: boolean;
  rejected: number;
}

/** For `sources s` joined to `source_status t`. */
export const AGE_SECONDS = 'cast(extract(epoch from now() - coalesce(t.swept_at, s.added_at)) as float8)';

/** A node repeats its complaint with each failed probe, so one that has stopped leaves none behind for long. */
const FIGURES = `
  select s.id, ${AGE_SECONDS} as "ageSeconds",
    coalesce(t.error, case when t.live_failed_at > now() - interval '2 minutes' then t.live_error end) as error,
    (t.progress is not null and t.lease_until > now()) or (t.next_sweep_at <= now() and not s.paused) as sweeping,
    (select count(*) from source_keys where source_id = s.id and problems is not null) as rejected
  from sources s join source_status t on t.source_id = s.id`;

type Figures = Pick<SourceReport, 'ageSeconds' | 'error' | 'sweeping' | 'rejected'>;

const SWEEPS_MISSED = 3;
const GRACE_SECONDS = 600;

export function isTooOld({ max_age_hours }: Source, ageSeconds: number): boolean {
  return ageSeconds >= max_age_hours * 3600;
}

function stateOf(source: Source, status: SourceStatus, { ageSeconds, error }: Figures): SourceState {
  if (source.paused) return 'paused';
  if (error) return 'down';
  if (status.held > 0) return 'held';
  if (!status.swept_at) return 'loading';
  const overdue = ageSeconds > source.every_minutes * 60 * SWEEPS_MISSED + GRACE_SECONDS;
  return overdue || (source.max_age_hours > 0 && isTooOld(source, ageSeconds)) ? 'stale' : 'ok';
}

/** A paused source counts once its copy has grown too old, since its patients are then refused. */
export function needsAttention({ source, state, ageSeconds }: SourceReport): boolean {
  return state === 'paused' ? isTooOld(source, ageSeconds) : ['down', 'held', 'stale'].includes(state);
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
    return source && status && own ? { ...own, source, host, status, state: stateOf(source, status, own) } : [];
  });
}
