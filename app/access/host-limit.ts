import type { Knex } from 'knex';
import { select } from '../../db/sql';
import { WHOLE_REGION, type Scope } from './scope';

/** The ids of the hosts to which a user or an application is limited, in ascending order, or `null` for no limit. */
export type HostLimit = readonly number[] | null;

/** The word that stands for no limit, in commands, forms and the staff log. */
export const ALL_HOSTS = 'all';

/** Hosts that have no ЛПУ left give a scope with nothing in it, never the region. */
export function scopeOf(limit: HostLimit, lpus: readonly { id: number; hostId: number }[]): Scope {
  if (limit === null) return WHOLE_REGION;
  return { lpuIds: lpus.filter(({ hostId }) => limit.includes(hostId)).map(({ id }) => id) };
}

export async function loadScope(db: Knex, limit: HostLimit): Promise<Scope> {
  if (limit === null) return WHOLE_REGION;
  return { lpuIds: await db('lpus').whereIn('host_id', limit).orderBy('id').pluck('id') };
}

/** The hosts to which any user or application is limited. */
export async function hostsInLimits(db: Knex): Promise<Set<number>> {
  const sql = 'select unnest(host_ids) as id from applications union select unnest(host_ids) from staff_users';
  return new Set((await select<{ id: number }>(db, sql)).map(({ id }) => id));
}

type LoggedLimit = string | string[];

async function namesOf(db: Knex, limit: HostLimit): Promise<LoggedLimit> {
  if (limit === null) return ALL_HOSTS;
  const hosts = await db('hosts')
    .leftJoin('lpus', 'lpus.id', 'hosts.last_lpu_id')
    .whereIn('hosts.id', limit)
    .orderBy('hosts.id')
    .select<{ name: string }[]>(db.raw('coalesce(hosts.name, lpus.name) as name'));
  return hosts.map(({ name }) => name);
}

export function sameLimit(one: HostLimit, other: HostLimit): boolean {
  return one?.join() === other?.join();
}

/** A change of limit for the staff log, with the names that the hosts have now. Empty if there is none. */
export async function limitChange(
  db: Knex,
  before: HostLimit,
  after: HostLimit,
): Promise<Record<string, { from: LoggedLimit; to: LoggedLimit }>> {
  return sameLimit(before, after) ? {} : { hosts: { from: await namesOf(db, before), to: await namesOf(db, after) } };
}
