import type { Knex } from 'knex';
import { inChunks, inSnapshot, theOnly } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import { THE_SERVICE, type Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import type { Clock } from '../../time/clock';
import { cardOf, type Card, type StoredCard } from './card';
import { addCard, correctCard, storeCorrection, type AddOptions, type CorrectOptions } from './entry';
import { eventsBetween } from './staff-events';
import { cardsWithin, presentCard } from './queries';
import { searchCards, type CardQuery } from './search';
import type { CardPatch, CardValues } from './values';
import { changeRegistry, ifRegistryIsFree, withRegistry } from '../changes';
import { addDrafts, draftOf } from '../changes/drafts';
import { addDecidedCards } from '../changes/related';
import type { ClerkChange } from '../people/record-decision';

export interface Cards {
  /** Also a card that is absent. */
  get(scope: Scope, guid: Guid): Promise<Card | undefined>;
  getMany(scope: Scope, guids: readonly string[]): Promise<Card[]>;
  search(scope: Scope, query: CardQuery, offset: number, limit: number): Promise<Card[]>;
  /** The present cards, some at a time, as they all stood at one moment. */
  readAll(scope: Scope, lpuId: number | undefined, onChunk: (cards: Card[]) => Promise<void>): Promise<void>;
  /** The card joins a person by the same rules as an imported one. It is refused if the patient has one in that ЛПУ. */
  add(scope: Scope, actor: Actor, values: CardValues, options?: AddOptions): Promise<Card>;
  correct(scope: Scope, actor: Actor, guid: Guid, patch: CardPatch, options?: CorrectOptions): Promise<void>;
  close(scope: Scope, actor: Actor, guid: Guid, reason: string): Promise<void>;
  reopen(scope: Scope, actor: Actor, guid: Guid, reason: string | undefined): Promise<void>;
  /** Closes the cards whose closing date has come. */
  closeDue: () => Promise<void>;
}

interface Dependencies {
  /** For a clerk's work. */
  db: Knex;
  /** For work that takes as long as the registry is large. */
  bulk: Knex;
  staffLog: StaffLog;
  clock: Clock;
}

const CLOSED_AT_ONCE = 5000;

export function createCards({ db, bulk, staffLog, clock }: Dependencies): Cards {
  const changeBy = (actor: Actor): Omit<ClerkChange, 'scope'> => ({ actor, staffLog, today: clock.dayOf(new Date()) });

  /** Closing changes nobody's person, only what the clerks' queue says. The next change to the card would mend that. */
  const refreshQueue = (trx: Knex.Transaction, actor: Actor, guid: Guid): Promise<unknown> =>
    changeRegistry(trx, changeBy(actor), () => addDecidedCards(trx, [guid], []));

  return {
    async get(scope, guid) {
      const row = await cardsWithin(db, scope).where('guid', guid).first();
      return row && cardOf(row);
    },
    getMany: async (scope, guids) => (await cardsWithin(db, scope).whereRaw('guid = any(?)', [[...guids]])).map(cardOf),
    search: (scope, query, offset, limit) => searchCards(db, scope, query, offset, limit),

    readAll: (scope, lpuId, onChunk) =>
      inSnapshot(bulk, async (trx) => {
        const query = cardsWithin(trx, scope).whereNull('absent').orderBy(['lpu_id', 'guid']);
        if (lpuId !== undefined) query.where('lpu_id', lpuId);
        for await (const rows of inChunks<StoredCard>(trx, query.toQuery(), 1000)) await onChunk(rows.map(cardOf));
      }),

    add: (scope, actor, values, options = {}) =>
      withRegistry(db, (trx) => addCard(trx, { ...changeBy(actor), scope }, values, options)),

    correct: (scope, actor, guid, patch, options = {}) =>
      withRegistry(db, (trx) => correctCard(trx, { ...changeBy(actor), scope }, guid, patch, options)),

    // A card may have to be closed at once, so this does not wait for an import.
    async close(scope, actor, guid, reason) {
      await db.transaction(async (trx) => {
        const before = await presentCard(trx, scope, guid);
        const closing = trx('cards').where({ guid, closed_by_clerk: false });
        const [after] = await closing.update({ closed_by_clerk: true }).returning('*');
        if (after) await staffLog.record(trx, actor, ...eventsBetween(cardOf(before), cardOf(after), reason));
      });
      await ifRegistryIsFree(db, (trx) => refreshQueue(trx, actor, guid));
    },

    reopen: (scope, actor, guid, reason) =>
      withRegistry(db, async (trx) => {
        const before = await presentCard(trx, scope, guid);
        await trx('cards').where({ guid }).update({ closed_by_clerk: false });
        const unlogged = { ...changeBy(actor), staffLog: undefined };
        const corrected =
          before.closed &&
          (await storeCorrection(trx, { ...before, closed_by_clerk: false }, { closed: null }, unlogged));
        if (!corrected) await refreshQueue(trx, actor, guid);
        const events = eventsBetween(cardOf(before), cardOf(theOnly(await trx('cards').where({ guid }))), reason);
        if (events.length > 0) await staffLog.record(trx, actor, ...events);
      }),

    async closeDue() {
      const options = changeBy(THE_SERVICE);
      const due = (on: Knex): Promise<StoredCard[]> =>
        on('cards').where('closes_on', '<=', options.today).limit(CLOSED_AT_ONCE);
      if ((await due(db)).length === 0) return;
      await ifRegistryIsFree(bulk, (trx) =>
        changeRegistry(trx, options, async () => {
          // Their values are as they were, so an import that gave the date can still be reverted.
          const drafts = (await due(trx)).map((card) => draftOf(card, { version: card.version }));
          await addDrafts(trx, drafts, options.today);
        }),
      );
    },
  };
}
