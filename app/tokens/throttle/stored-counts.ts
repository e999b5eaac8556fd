import type { Guid } from '../../identifiers/guid';
import type { Counter } from './counters';

declare module 'knex/types/tables' {
  interface Tables {
    throttle_counters: {
      key: string;
      kind: Counter['kind'];
      subject: string;
      application_id: number;
      label: string;
      failure_limit: number;
      /** In the window that ends at `expires_at`. From the limit on, that window is the lock. */
      failures: number;
      expires_at: Date;
      /** These two count until a week has passed since `last_failure_at`. */
      locks: number;
      failures_since_lock: number;
      last_failure_at: Date;
      card_guids: Guid[];
    };
  }
}

/** Failures are counted in windows of this length, and a first lock lasts as long. */
export const WINDOW_SECONDS = 15 * 60;
const LONGEST_LOCK_SECONDS = 24 * 60 * 60;
/** This many times the limit locks an identifier however slowly it comes, or staying one short would never lock. */
const SLOW_LIMIT_FACTOR = 3;

/** An identifier is remembered for a week after its last failure, and an address only for its window. */
export function isRememberedSql(row: string): string {
  return `(${row}.kind <> 'address' and ${row}.last_failure_at > now() - interval '7 days')`;
}

/** The exponent is capped only so that it cannot overflow. */
function lockSecondsSql(earlierLocks: string): string {
  return `least(${WINDOW_SECONDS} * 2 ^ least(${earlierLocks}, 30), ${LONGEST_LOCK_SECONDS})`;
}

export interface StoredCount {
  /** In the present window. */
  failures: number;
  secondsLeft: number | null;
  /** These two are null for an address. The first is how many more failures bring a lock however slowly they come. */
  slowFailuresLeft: number | null;
  nextLockSeconds: number | null;
}

export type StoredCounts = Partial<Record<string, StoredCount>>;

/** The counts, as one JSON object, for a JSON array of keys. */
export function storedCountsSql(keys: string): string {
  return `
    select coalesce(json_object_agg(key, json_build_object(
      'failures', case when expires_at > now() then failures else 0 end,
      'secondsLeft', case when expires_at > now() then ceil(extract(epoch from expires_at - now())) end,
      'slowFailuresLeft', case when ${isRememberedSql('t')}
        then greatest(1, ${SLOW_LIMIT_FACTOR}::bigint * failure_limit - failures_since_lock) end,
      'nextLockSeconds', case when ${isRememberedSql('t')} then ${lockSecondsSql('locks')} end
    )), '{}')
    from throttle_counters t where key = any(array(select json_array_elements_text(${keys})))`;
}

/**
 * Counts the failures in `$1`, a JSON array of counters with their `cards`. The row's lock makes it atomic, so of
 * several nodes exactly one starts a lock, and a failure that was in flight then does not start another.
 * Rows are locked in key order, so that two nodes cannot deadlock.
 */
export const ADD_FAILURES = `
  with failed as (
    select key, min(kind) as kind, min(subject) as subject, min("applicationId") as application_id, min(label) as label,
      min("limit") as failure_limit, count(*) as failures, max(cards) as card_guids,
      min(kind) <> 'address' and count(*) >= min("limit") as locks_now
    from json_to_recordset($1)
      as (key text, kind text, subject text, "applicationId" int, label text, "limit" int, cards uuid[])
    group by key
  )
  insert into throttle_counters as stored (
    key, kind, subject, application_id, label, failure_limit, failures, card_guids, locks, failures_since_lock, expires_at
  )
  select key, kind, subject, application_id, label, failure_limit, failures, card_guids, locks_now::int,
    case when locks_now then 0 else failures end, now() + interval '${WINDOW_SECONDS} seconds'
  from failed order by key
  on conflict (key) do update set
    failure_limit = excluded.failure_limit,
    last_failure_at = now(),
    card_guids = case when excluded.card_guids = '{}' then stored.card_guids else excluded.card_guids end,
    (failures, failures_since_lock, locks, expires_at) = (
      select
        case when locks_now then greatest(in_window, excluded.failure_limit) else in_window end,
        case when locks_now or was_locked then 0 else since_lock end,
        earlier_locks + locks_now::int,
        case
          when locks_now then now() + ${lockSecondsSql('earlier_locks')} * interval '1 second'
          when in_progress then stored.expires_at
          else excluded.expires_at
        end
      from
        (select stored.expires_at > now() as in_progress, ${isRememberedSql('stored')} as remembered) as age,
        lateral (select
          excluded.failures + case when in_progress then stored.failures else 0 end as in_window,
          excluded.failures + case when remembered then stored.failures_since_lock else 0 end as since_lock,
          case when remembered then stored.locks else 0 end as earlier_locks,
          in_progress and stored.failures >= excluded.failure_limit as was_locked
        ) as counts,
        lateral (select stored.kind <> 'address' and not was_locked and (
          in_window >= excluded.failure_limit or since_lock >= ${SLOW_LIMIT_FACTOR}::bigint * excluded.failure_limit
        ) as locks_now) as verdict
    )`;
