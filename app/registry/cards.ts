import { randomUUID } from 'node:crypto';
import type { Knex } from 'knex';
import { duplicateIn, select, theOnly } from '../../db/sql';
import type { Actor, StaffAction, StaffEvent } from '../history/staff-actions';
import type { StaffLog } from '../history/staff-log';
import type { Day } from '../identifiers/date';
import type { Guid } from '../identifiers/guid';
import { InputError } from '../messages/errors';
import { cardChanges, fullName, keysOf, type Card, type CardTexts } from './card';
import { searchCards, type CardQuery } from './card-search';
import { createNamesakes } from './linking';
import { cardsOfPerson, changingPeople } from './people';

/** What a clerk types on a card. */
export interface CardInput {
  lpuId: number;
  birthday: Day;
  texts: CardTexts;
}

export interface Cards {
  get(guid: Guid): Promise<Card | undefined>;
  getMany(guids: readonly string[]): Promise<Card[]>;
  search(query: CardQuery, offset: number, limit: number): Promise<Card[]>;
  /** Without `person`, the card joins a person by the same rule as an imported one. */
  add(actor: Actor, input: CardInput, ids: { guid?: Guid; person?: Guid }): Promise<Card>;
  correct(actor: Actor, guid: Guid, input: CardInput): Promise<void>;
  close(actor: Actor, guid: Guid, reason: string): Promise<void>;
  reopen(actor: Actor, guid: Guid, reason: string | undefined): Promise<void>;
}

type CardValues = Omit<Card, 'guid' | 'person_guid' | 'closed_by'>;

const GUID_TAKEN = { ru: 'Карта с таким GUID уже есть', en: 'A card with this GUID already exists' };

export function cardEvent(action: StaffAction, card: Card, details: Partial<StaffEvent> = {}): StaffEvent {
  return { action, subject: card.guid, subjectName: fullName(card), ...details };
}

function valuesOf({ lpuId, birthday, texts }: CardInput): CardValues {
  return { lpu_id: lpuId, birthday, ...texts, ...keysOf(texts) };
}

async function personFor(trx: Knex.Transaction, values: CardValues): Promise<string | undefined> {
  const cards = await select<Card>(
    trx,
    `select * from cards where person_guid in (
       select person_guid from cards where birthday = :birthday and name_key = :name_key and person_guid in (
         select person_guid from cards
         where policy_key in (:policy_key, :enp_key) or enp_key in (:policy_key, :enp_key)
           or snils_key = :snils_key or document_key = :document_key))`,
    { ...values },
  );
  const namesakes = createNamesakes();
  for (const card of cards) namesakes.add({ ...card, person: card.person_guid });
  return namesakes.personOf(values);
}

export function createCards(db: Knex, staffLog: StaffLog): Cards {
  function setStatus(actor: Actor, guid: Guid, closedBy: 'console' | null, reason: string | undefined): Promise<void> {
    return db.transaction(async (trx) => {
      const card = theOnly(await trx<Card>('cards').where({ guid }).forUpdate());
      if (card.closed_by === closedBy) return;
      await trx('cards').where({ guid }).update({ closed_by: closedBy, updated_at: trx.fn.now() });
      const changes = { closed_by: { from: card.closed_by, to: closedBy } };
      await staffLog.record(
        trx,
        actor,
        cardEvent(closedBy ? 'card.close' : 'card.reopen', card, { changes, facts: { reason } }),
      );
    });
  }

  return {
    get: (guid) => db<Card>('cards').where({ guid }).first(),
    getMany: async (guids) => db<Card>('cards').whereRaw('guid = any(?)', [[...guids]]),
    search: (query, offset, limit) => searchCards(db, query, offset, limit),
    close: (actor, guid, reason) => setStatus(actor, guid, 'console', reason),
    reopen: (actor, guid, reason) => setStatus(actor, guid, null, reason),

    add: (actor, input, ids) =>
      changingPeople(db, async (trx) => {
        const values = valuesOf(input);
        const known = ids.person && (await cardsOfPerson(trx, ids.person))[0]?.person_guid;
        const person = known ?? ids.person ?? (await personFor(trx, values)) ?? randomUUID();
        const row = { ...values, guid: ids.guid ?? randomUUID(), person_guid: person };
        const card = theOnly(await trx('cards').insert(row).returning<Card[]>('*'));
        await staffLog.record(trx, actor, cardEvent('card.add', card, { changes: cardChanges(undefined, card) }));
        return card;
      }).catch((error: unknown) => {
        throw duplicateIn(error) === 'cards_guid' ? new InputError(GUID_TAKEN, 'mkab') : error;
      }),

    correct: (actor, guid, input) =>
      changingPeople(db, async (trx) => {
        const before = theOnly(await trx<Card>('cards').where({ guid }).forUpdate());
        const values = valuesOf(input);
        const after = { ...before, ...values };
        const changes = cardChanges(before, after);
        if (Object.keys(changes).length === 0) return;
        await trx('cards')
          .where({ guid })
          .update({ ...values, updated_at: trx.fn.now() });
        await staffLog.record(trx, actor, cardEvent('card.change', after, { changes }));
      }),
  };
}
