import type { Knex } from 'knex';
import type { Scope } from '../access/scope';
import type { HistoryRow } from '../history/entry';
import type { PatientGuids } from '../history/filter';
import type { HistorySearch } from '../history/search';
import type { StaffLog, StaffLogRow } from '../history/staff-log';
import { cardsShown } from '../history/staff-log-scope';
import type { FormerPerson } from '../registry/people/store';
import type { Actor, StaffAction } from '../history/staff-actions';

/**
 * A token that was issued for a patient, or something that staff did with their card. It holds nothing that was typed
 * or shown beside the card, since the report may be handed to the patient.
 */
export type Access = {
  at: Date;
  /** The login that the application sent, which may be empty, or the member of staff. */
  who: string;
  address: string | null;
  cards: string[];
} & ({ kind: 'token'; row: HistoryRow } | { kind: 'staff'; action: StaffAction; source: Actor['source'] });

export interface AccessFilter {
  patient: PatientGuids;
  /** A ЦОД token covered every card that its person had at the time, as during a merge that was later undone. */
  formerPeople?: readonly FormerPerson[];
  from?: Date;
  until?: Date;
}

/** Newest first. No connection is held while the reader is slow. */
export type AccessReport = (scope: Scope, filter: AccessFilter) => AsyncGenerator<Access>;

const CHUNK = 500;

async function* newestFirst(one: AsyncGenerator<Access>, other: AsyncGenerator<Access>): AsyncGenerator<Access> {
  let [left, right] = [await one.next(), await other.next()];
  while (!left.done || !right.done) {
    if (!left.done && (right.done || left.value.at > right.value.at)) {
      yield left.value;
      left = await one.next();
    } else if (!right.done) {
      yield right.value;
      right = await other.next();
    }
  }
}

export function createAccessReport(db: Knex, history: HistorySearch, staffLog: StaffLog): AccessReport {
  /** A card that has left this person, as after a wrong merge, takes its tokens along to its real owner. */
  async function cardsOfOthers(rows: HistoryRow[], { cards }: PatientGuids): Promise<Set<string | null>> {
    const own = new Set<string>(cards);
    const others = rows.flatMap(({ card_guid: card }) => (card === null || own.has(card) ? [] : card));
    return new Set(
      others.length > 0 ? await db('cards').whereRaw('guid = any(?)', [others]).pluck<string[]>('guid') : [],
    );
  }

  async function* tokens(scope: Scope, { patient, formerPeople = [], ...days }: AccessFilter): AsyncGenerator<Access> {
    const own = new Set<string | null>([...patient.cards, ...patient.people]);
    const sought = { cards: patient.cards, people: [...patient.people, ...formerPeople.map(({ person }) => person)] };
    const wasTheirs = ({ person_guid, registry_version }: HistoryRow): boolean =>
      formerPeople.some(
        ({ person, from, until }) =>
          person === person_guid && (registry_version ?? 0) >= from && (registry_version ?? 0) < until,
      );
    let rows: HistoryRow[] = [];
    do {
      rows = await history.find(
        scope,
        { ...days, patient: sought, outcome: 'issued' },
        { order: 'desc', past: rows.at(-1), limit: CHUNK },
      );
      const ofOthers = await cardsOfOthers(rows, patient);
      const covers = (row: HistoryRow): boolean =>
        own.has(row.card_guid) ||
        (row.token_type === 'CodToken'
          ? own.has(row.person_guid) || wasTheirs(row)
          : own.has(row.person_guid) && !ofOthers.has(row.card_guid));
      for (const row of rows.filter(covers)) {
        yield {
          kind: 'token',
          at: row.at,
          who: row.login,
          address: row.address,
          cards: row.card_guid && !ofOthers.has(row.card_guid) ? [row.card_guid] : [],
          row,
        };
      }
    } while (rows.length === CHUNK);
  }

  async function* staffActions(scope: Scope, filter: AccessFilter): AsyncGenerator<Access> {
    let entries: StaffLogRow[] = [];
    do {
      entries = await staffLog.find(scope, filter, { order: 'desc', past: entries.at(-1)?.id, limit: CHUNK });
      for (const entry of entries) {
        const named = [entry.subject, ...cardsShown(entry)];
        yield {
          kind: 'staff',
          at: entry.at,
          who: entry.actor,
          address: entry.address,
          cards: filter.patient.cards.filter((card) => named.includes(card)),
          action: entry.action,
          source: entry.source,
        };
      }
    } while (entries.length === CHUNK);
  }

  return (scope, filter) => newestFirst(tokens(scope, filter), staffActions(scope, filter));
}
