import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import { conceal, type IdentifierKind } from '../../history/numbers';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Keyring } from '../../crypto/keyring';
import type { Counter } from './counters';

/** A counter that has reached its limit. */
export interface Lockout extends Pick<Counter, 'key' | 'kind' | 'label'> {
  application: string | null;
  failures: number;
  until: Date;
}

export interface Lockouts {
  list(limit: number): Promise<Lockout[]>;
  ofPerson(person: string): Promise<Lockout[]>;
  get(key: string): Promise<Lockout | undefined>;
  unlock(actor: Actor, lockout: Lockout): Promise<void>;
  /** Forgets the failures against every identifier of the person, in every application. */
  unlockPerson(actor: Actor, person: string): Promise<void>;
  forgetExpired: () => Promise<unknown>;
}

const IDENTIFIERS_OF_PERSON = `
  with own as (select guid, numbers from cards where person_guid = :person and absent is null)
  select case left(number, 1) when 'p' then 'policy' when 's' then 'snils' else 'document' end as kind,
    substr(number, 2) as value
  from own, unnest(numbers) number
  union select 'mkab', guid::text from own
  union select 'person', cast(:person as uuid)::text
  union select 'person', a.guid::text from person_aliases a join own on own.guid = a.card`;

export function createLockouts(db: Knex, keyring: Keyring, staffLog: StaffLog): Lockouts {
  async function lockouts(narrow: (query: Knex.QueryBuilder) => unknown): Promise<Lockout[]> {
    return db('throttle_counters as t')
      .modify(narrow)
      .leftJoin('applications as a', 'a.id', 't.application_id')
      .whereRaw('failures >= failure_limit and expires_at > now()')
      .select<Lockout[]>('key', 'kind', 'label', 'a.name as application', 'failures', 'expires_at as until')
      .orderBy('expires_at', 'desc');
  }

  async function subjectsOf(person: string): Promise<string[]> {
    const identifiers = await select<{ kind: IdentifierKind; value: string }>(db, IDENTIFIERS_OF_PERSON, { person });
    return identifiers.map(({ kind, value }) => conceal(keyring, kind, value).hash);
  }

  return {
    list: (limit) => lockouts((query) => query.limit(limit)),
    async ofPerson(person) {
      const subjects = await subjectsOf(person);
      return lockouts((query) => query.whereIn('subject', subjects));
    },
    get: async (key) => (await lockouts((query) => query.where({ key })))[0],

    unlock: (actor, { key, label, application }) =>
      db.transaction(async (trx) => {
        await trx('throttle_counters').where({ key }).delete();
        await staffLog.record(trx, actor, { action: 'throttle.unlock', subjectName: label, facts: { application } });
      }),

    async unlockPerson(actor, person) {
      const subjects = await subjectsOf(person);
      await db.transaction(async (trx) => {
        const removed = await trx('throttle_counters').whereIn('subject', subjects).delete();
        await staffLog.record(trx, actor, { action: 'throttle.unlock', subject: person, facts: { removed } });
      });
    },

    forgetExpired: () =>
      select(
        db,
        `delete from throttle_counters where key in (
        select key from throttle_counters where expires_at <= now() for update skip locked)`,
      ),
  };
}
