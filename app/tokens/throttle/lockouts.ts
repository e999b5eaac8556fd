import type { Knex } from 'knex';
import { select } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import type { Keyring } from '../../crypto/keyring';
import { conceal, type IdentifierKind } from '../../history/numbers';
import type { Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Counter } from './counters';
import { isRememberedSql } from './stored-counts';

/** A counter that has reached its limit. */
export interface Lockout extends Pick<Counter, 'key' | 'kind' | 'label'> {
  application: string | null;
  failures: number;
  until: Date;
}

/** Within a limited scope there are only the locks on what its own cards hold, and none on addresses. */
export interface Lockouts {
  list(scope: Scope, limit: number): Promise<Lockout[]>;
  ofPerson(scope: Scope, person: string): Promise<Lockout[]>;
  get(scope: Scope, key: string): Promise<Lockout | undefined>;
  /** Forgets the failures and the earlier locks, so that the next lock is a first one. */
  unlock(scope: Scope, actor: Actor, key: string): Promise<void>;
  /** Does the same for every identifier of the person, in every application. */
  unlockPerson(scope: Scope, actor: Actor, person: string): Promise<void>;
  forgetExpired: () => Promise<unknown>;
}

interface LockedRow extends Lockout {
  subject: string;
  cardGuids: string[];
}

const IDENTIFIERS_OF_CARDS = `
  with own as (
    select guid, person_guid, numbers, lpu_id from cards
    where (person_guid = :person or guid = any(:cards)) and absent is null
      and (cast(:lpuIds as int[]) is null or lpu_id = any(:lpuIds))
  )
  select case left(number, 1) when 'p' then 'policy' when 's' then 'snils' else 'document' end as kind,
    substr(number, 2) as value, lpu_id as "lpuId"
  from own, unnest(numbers) number
  union select 'mkab', guid::text, lpu_id from own
  union select 'person', person_guid::text, lpu_id from own
  union select 'person', a.guid::text, lpu_id from person_aliases a join own on own.guid = a.card`;

const FORGET_EXPIRED = `
  delete from throttle_counters where key in (
    select key from throttle_counters t where expires_at <= now() and not ${isRememberedSql('t')} for update skip locked
  )`;

export function createLockouts(db: Knex, keyring: Keyring, staffLog: StaffLog): Lockouts {
  function locked(): Knex.QueryBuilder<object, LockedRow[]> {
    const query = db('throttle_counters as t')
      .leftJoin('applications as a', 'a.id', 't.application_id')
      .whereRaw('failures >= failure_limit and expires_at > now()')
      .select('key', 'kind', 'label', 'subject', 'failures')
      .select<LockedRow[]>({ application: 'a.name', until: 'expires_at', cardGuids: 'card_guids' })
      .orderBy('expires_at', 'desc');
    return query as Knex.QueryBuilder<object, LockedRow[]>;
  }

  /** The hashes of what a person's cards, or the given cards, hold within the scope, each with its ЛПУ. */
  async function subjectsOf(
    { lpuIds }: Scope,
    { person, cards = [] }: { person?: string; cards?: string[] },
  ): Promise<{ subject: string; lpuId: number }[]> {
    const bindings = { person: person ?? null, cards, lpuIds: lpuIds ? [...lpuIds] : null };
    type Row = { kind: IdentifierKind; value: string; lpuId: number };
    const identifiers = await select<Row>(db, IDENTIFIERS_OF_CARDS, bindings);
    return identifiers.map(({ kind, value, lpuId }) => ({ subject: conceal(keyring, kind, value).hash, lpuId }));
  }

  /** A look-up can come across several people, so a noted card counts only if it holds the locked identifier. */
  async function lockedWithin(scope: Scope, query: ReturnType<typeof locked>): Promise<LockedRow[]> {
    if (scope.lpuIds === undefined) return query;
    const cardsInScope = db('cards').whereRaw('guid = any(t.card_guids) and lpu_id = any(?)', [[...scope.lpuIds]]);
    const rows = await query.whereExists(cardsInScope);
    const held = await subjectsOf(scope, { cards: rows.flatMap(({ cardGuids }) => cardGuids) });
    const subjects = new Set(held.map(({ subject }) => subject));
    return rows.filter(({ subject }) => subjects.has(subject));
  }

  const get = async (scope: Scope, key: string): Promise<LockedRow | undefined> =>
    (await lockedWithin(scope, locked().where({ key })))[0];
  const lpuIdsIn = (held: { lpuId: number }[]): number[] => [...new Set(held.map(({ lpuId }) => lpuId))];

  return {
    list: (scope, limit) => lockedWithin(scope, locked().limit(limit)),
    get,

    async ofPerson(scope, person) {
      const subjects = (await subjectsOf(scope, { person })).map(({ subject }) => subject);
      return locked().whereIn('subject', subjects);
    },

    async unlock(scope, actor, key) {
      const lockout = await get(scope, key);
      if (!lockout) return;
      const held = await subjectsOf(scope, { cards: lockout.cardGuids });
      await db.transaction(async (trx) => {
        await trx('throttle_counters').where({ key }).delete();
        await staffLog.record(trx, actor, {
          action: 'throttle.unlock',
          subjectName: lockout.label,
          facts: { application: lockout.application },
          lpuIds: lpuIdsIn(held.filter(({ subject }) => subject === lockout.subject)),
        });
      });
    },

    async unlockPerson(scope, actor, person) {
      const held = await subjectsOf(scope, { person });
      if (held.length === 0) return;
      const subjects = held.map(({ subject }) => subject);
      await db.transaction(async (trx) => {
        const removed = await trx('throttle_counters').whereIn('subject', subjects).delete();
        await staffLog.record(trx, actor, {
          action: 'throttle.unlock',
          subject: person,
          facts: { removed },
          lpuIds: lpuIdsIn(held),
        });
      });
    },

    forgetExpired: () => select(db, FORGET_EXPIRED),
  };
}
