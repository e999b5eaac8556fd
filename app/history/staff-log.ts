import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { prepared, startingWith } from '../../db/sql';
import type { Scope } from '../access/scope';
import type { Keyring } from '../crypto/keyring';
import { printable } from '../identifiers/text';
import { loginKey } from './entry';
import type { PatientGuids } from './filter';
import { TAGGED_COLUMNS } from './logs';
import type { Actor, StaffAction, StaffEvent } from './staff-actions';
import { withLpuIds, withoutOthersDetails } from './staff-log-scope';
import type { StoredStaffRow } from './tables';
import { contentsOf, tagOf } from './tags';

export interface StaffLogRow extends StaffEvent {
  id: number;
  at: Date;
  source: Actor['source'];
  actor: string;
  address: string | null;
}

export interface StaffLogFilter {
  actorPrefix?: string;
  actions?: readonly StaffAction[];
  subject?: string;
  /** Entries about any of these cards or people, and those that showed one of the cards. */
  patient?: PatientGuids;
  from?: Date;
  until?: Date;
}

export interface StaffLogSlice {
  order: 'asc' | 'desc';
  /** Entries come after the one with this id, in that order. */
  past?: number;
  limit: number;
}

export interface StaffLog {
  /** Records a change in the transaction that makes it, so that neither can exist without the other. */
  record(trx: Knex, actor: Actor, ...events: StaffEvent[]): Promise<void>;
  /** Records something that changes nothing, such as a view. */
  note(actor: Actor, event: StaffEvent): Promise<void>;
  find(scope: Scope, filter: StaffLogFilter, slice: StaffLogSlice): Promise<StaffLogRow[]>;
}

const COLUMNS = [...TAGGED_COLUMNS.staff_log, 'tag'].join(', ');
const INSERT = `insert into staff_log (${COLUMNS}) select ${COLUMNS} from json_populate_recordset(null::staff_log, $1)`;
const INSERT_WITH_LPUS = `
  with added as (${INSERT} returning id, entry_id)
  insert into staff_log_lpus (entry, lpu_ids)
  select id, lpu_ids from added join json_to_recordset($1) as given (entry_id uuid, lpu_ids integer[]) using (entry_id)
  where lpu_ids is not null`;

function taggedRow(keyring: Keyring, actor: Actor, event: StaffEvent): object {
  const { changes, facts, lpuIds } = event;
  const name = printable(actor.name);
  const row = {
    at: new Date().toISOString(),
    entry_id: randomUUID(),
    source: actor.source,
    actor: name,
    actor_key: loginKey(name),
    address: actor.address ?? null,
    action: event.action,
    subject: event.subject ?? null,
    subject_name: event.subjectName === undefined ? null : printable(event.subjectName),
    details: JSON.stringify({ changes, facts, lpuIds }),
  };
  return { ...row, tag: tagOf(keyring, 'staff_log', contentsOf('staff_log', row)), lpu_ids: lpuIds };
}

function entryOf(row: StoredStaffRow & { lpu_ids: number[] | null }): StaffLogRow {
  const { changes, facts } = JSON.parse(row.details) as Partial<StaffEvent>;
  return {
    id: row.id,
    at: row.at,
    source: row.source,
    actor: row.actor,
    address: row.address,
    action: row.action,
    subject: row.subject ?? undefined,
    subjectName: row.subject_name ?? undefined,
    changes,
    facts,
    lpuIds: row.lpu_ids ?? undefined,
  };
}

export function createStaffLog(db: Knex, keyring: Keyring): StaffLog {
  async function record(trx: Knex, actor: Actor, ...given: StaffEvent[]): Promise<void> {
    const events = await withLpuIds(trx, actor, given);
    const rows = JSON.stringify(events.map((event) => taggedRow(keyring, actor, event)));
    // A backup is also logged in a database that has not been migrated, and so lacks the second table.
    await prepared(trx, events.some((event) => event.lpuIds) ? INSERT_WITH_LPUS : INSERT, [rows], events.length);
  }

  /** Materialized, because PostgreSQL cannot tell how few these are, and would look for them through the whole log. */
  function entriesAbout({ cards, people }: PatientGuids): Knex.QueryBuilder {
    const entries = db('staff_log')
      .whereIn('subject', [...cards, ...people])
      .orWhereRaw('cards_shown(details) && ?', [[...cards]]);
    return db.withMaterialized('about_patient', entries).from('about_patient');
  }

  return {
    record,
    note: (actor, event) => record(db, actor, event),

    async find({ lpuIds }, { actorPrefix, actions, subject, patient, from, until }, { order, past, limit }) {
      const entries: Knex.QueryBuilder = patient ? entriesAbout(patient) : db('staff_log');
      const query = entries.leftJoin('staff_log_lpus', 'entry', 'id').orderBy('id', order).limit(limit);
      if (lpuIds) query.whereRaw('lpu_ids && ?', [[...lpuIds]]);
      if (past !== undefined) query.where('id', order === 'asc' ? '>' : '<', past);
      if (actorPrefix) query.where('actor_key', 'like', startingWith(loginKey(actorPrefix)));
      if (actions) query.whereIn('action', actions);
      if (subject) query.where({ subject });
      if (from) query.where('at', '>=', from);
      if (until) query.where('at', '<', until);
      const found = (await query.select<Parameters<typeof entryOf>[0][]>('*')).map(entryOf);
      return lpuIds ? withoutOthersDetails(db, lpuIds, found) : found;
    },
  };
}
