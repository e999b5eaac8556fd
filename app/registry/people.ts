import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { InputError } from '../messages/errors';
import { isLockTimeout, advisoryLock, select, theOnly } from '../../db/sql';
import type { Actor, StaffAction, StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import type { Guid } from '../identifiers/guid';
import { fullName, type Card } from './card';
import { findSharedNumbers, type SharedKind, type SharedNumber } from './shared-numbers';

export interface People {
  /** A merged person's GUID gives the cards of the person whom they were merged into. */
  cardsOf(person: Guid): Promise<Card[]>;
  /** One card's name for each of the people who still exist. */
  namesOf(people: readonly string[]): Promise<Map<string, string>>;
  sharing(kind: SharedKind, afterCard: Guid | undefined, limit: number): Promise<SharedNumber[]>;
  /** Gives the cards of `from` to `into`. The GUID of `from` keeps working. */
  merge(actor: Actor, from: Guid, into: Guid): Promise<void>;
  /** Makes the card a person of its own. */
  moveOut(actor: Actor, card: Guid): Promise<void>;
}

interface MergedPerson {
  guid: string;
  card_guids: string[];
}

const BUSY = {
  ru: 'Сейчас идёт загрузка реестра. Ничего не изменено; повторите через минуту',
  en: 'An import is running. Nothing was changed; try again in a minute',
};
const NOT_TWO = { ru: 'Для объединения нужны два разных пациента', en: 'A merge needs two different people' };
const ONLY_CARD = { ru: 'Это единственная карта пациента', en: "This is the person's only card" };

/** Runs a change to who is who. Imports hold the same lock, so no two writers can each create the same person. */
export function changingPeople<Result>(db: Knex, work: (trx: Knex.Transaction) => Promise<Result>): Promise<Result> {
  return db
    .transaction(async (trx) => {
      await trx.raw(`set local lock_timeout = '3s'`);
      await advisoryLock(trx, 'people');
      return work(trx);
    })
    .catch((error: unknown) => {
      throw isLockTimeout(error) ? new InputError(BUSY) : error;
    });
}

export function cardsOfPerson(db: Knex, person: string): Promise<Card[]> {
  return select(
    db,
    `select * from cards where person_guid = coalesce((select person_guid from merged_people where guid = :person), :person)
     order by closed_by is not null, lpu_id, guid`,
    { person },
  );
}

/** Gives the cards to a person, and returns what to log. */
async function reassign(trx: Knex, action: StaffAction, cards: Card[], person: string): Promise<StaffEvent[]> {
  const guids = cards.map((card) => card.guid);
  await trx('cards').whereIn('guid', guids).update({ person_guid: person, updated_at: trx.fn.now() });
  return cards.map((card) => ({
    action,
    subject: card.guid,
    subjectName: fullName(card),
    changes: { person_guid: { from: card.person_guid, to: person } },
  }));
}

/**
 * Every GUID must stay with the human whom it was issued for, or undoing a wrong merge would leave one patient's GUID
 * opening another's card. So whichever side came wholly from a merge leaves, under the GUID that it had before.
 */
function planSplit(card: Card, others: Card[], merged: MergedPerson[]): { leaving: Card[]; formerGuids: string[] } {
  const had = (former: MergedPerson, one: Card): boolean => former.card_guids.includes(one.guid);
  const cameByMerge = (one: Card): boolean => merged.some((former) => had(former, one));
  const [leaving, staying] = !cameByMerge(card) && others.every(cameByMerge) ? [others, [card]] : [[card], others];
  const formerGuids = merged
    .filter((former) => leaving.some((one) => had(former, one)) && !staying.some((one) => had(former, one)))
    .map((former) => former.guid);
  return { leaving, formerGuids };
}

export function createPeople(db: Knex, staffLog: StaffLog): People {
  return {
    cardsOf: (person) => cardsOfPerson(db, person),
    sharing: (kind, afterCard, limit) => findSharedNumbers(db, kind, afterCard, limit),

    async namesOf(people) {
      const cards = await select<Card & { asked: string }>(
        db,
        `select asked, c.* from unnest(cast(:people as uuid[])) asked left join merged_people m on m.guid = asked,
           lateral (select * from cards where person_guid = coalesce(m.person_guid, asked) order by guid limit 1) c`,
        { people: [...new Set(people)] },
      );
      return new Map(cards.map((card) => [card.asked, fullName(card)]));
    },

    merge: (actor, from, into) =>
      changingPeople(db, async (trx) => {
        const moving = await cardsOfPerson(trx, from);
        const former = moving[0]?.person_guid;
        const survivor = (await cardsOfPerson(trx, into))[0]?.person_guid;
        if (!former || !survivor || former === survivor) throw new InputError(NOT_TWO);
        await trx('merged_people').where({ person_guid: former }).update({ person_guid: survivor });
        await trx('merged_people').insert({
          guid: former,
          person_guid: survivor,
          card_guids: moving.map((card) => card.guid),
        });
        await staffLog.record(trx, actor, ...(await reassign(trx, 'person.merge', moving, survivor)));
      }),

    moveOut: (actor, guid) =>
      changingPeople(db, async (trx) => {
        const card = theOnly(await trx<Card>('cards').where({ guid }));
        const others = (await cardsOfPerson(trx, card.person_guid)).filter((other) => other.guid !== guid);
        if (others.length === 0) throw new InputError(ONLY_CARD);
        const merged = await trx('merged_people')
          .where({ person_guid: card.person_guid })
          .orderBy('guid')
          .select<MergedPerson[]>();

        const { leaving, formerGuids } = planSplit(card, others, merged);
        const person = formerGuids[0] ?? randomUUID();
        await trx('merged_people').where({ guid: person }).delete();
        await trx('merged_people').whereIn('guid', formerGuids).update({ person_guid: person });
        await staffLog.record(trx, actor, ...(await reassign(trx, 'card.move', leaving, person)));
      }),
  };
}
