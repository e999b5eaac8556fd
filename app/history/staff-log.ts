import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { startingWith } from '../../db/sql';
import { printable } from '../identifiers/text';
import type { Keyring } from '../crypto/keyring';
import { loginKey } from './entry';
import { TAGGED_COLUMNS, type TaggedRow } from './logs';
import type { Actor, StaffAction, StaffEvent } from './staff-actions';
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
  from?: Date;
  until?: Date;
}

export interface StaffLog {
  /** Records a change in the transaction that makes it, so that neither can exist without the other. */
  record(trx: Knex, actor: Actor, ...events: StaffEvent[]): Promise<void>;
  /** Records something that changes nothing, such as a view. */
  note(actor: Actor, event: StaffEvent): Promise<void>;
  find(filter: StaffLogFilter, slice: { order: 'asc' | 'desc'; past?: number; limit: number }): Promise<StaffLogRow[]>;
}

const COLUMNS = [...TAGGED_COLUMNS.staff_log, 'tag'].join(', ');

function rowOf(
  actor: Actor,
  { action, subject, subjectName, changes, facts, lpuIds }: StaffEvent,
): TaggedRow<'staff_log'> {
  const name = printable(actor.name);
  return {
    at: new Date().toISOString(),
    entry_id: randomUUID(),
    source: actor.source,
    actor: name,
    actor_key: loginKey(name),
    address: actor.address ?? null,
    action,
    subject: subject ?? null,
    subject_name: subjectName === undefined ? null : printable(subjectName),
    details: JSON.stringify({ changes, facts, lpuIds }),
  };
}

export function createStaffLog(db: Knex, keyring: Keyring): StaffLog {
  async function record(trx: Knex, actor: Actor, ...events: StaffEvent[]): Promise<void> {
    const rows = events.map((event) => rowOf(actor, event));
    await trx.raw(
      `insert into staff_log (${COLUMNS}) select ${COLUMNS} from json_populate_recordset(null::staff_log, ?)`,
      [JSON.stringify(rows.map((row) => ({ ...row, tag: tagOf(keyring, 'staff_log', contentsOf('staff_log', row)) })))],
    );
  }

  return {
    record,
    note: (actor, event) => record(db, actor, event),

    async find({ actorPrefix, actions, subject, from, until }, { order, past, limit }) {
      const query = db('staff_log').orderBy('id', order).limit(limit);
      if (past !== undefined) query.where('id', order === 'asc' ? '>' : '<', past);
      if (actorPrefix) query.where('actor_key', 'like', startingWith(loginKey(actorPrefix)));
      if (actions) query.whereIn('action', actions);
      if (subject) query.where({ subject });
      if (from) query.where('at', '>=', from);
      if (until) query.where('at', '<', until);
      const rows = await query.select<(StaffLogRow & { details: string })[]>(
        ...['id', 'at', 'source', 'actor', 'address', 'action', 'subject', 'subject_name as subjectName', 'details'],
      );
      return rows.map(({ details, ...row }) => ({ ...row, ...(JSON.parse(details) as Partial<StaffEvent>) }));
    },
  };
}
