import type { Knex } from 'knex';
import { inChunks, inSnapshot } from '../../../db/sql';
import type { Scope } from '../../access/scope';
import { THE_SERVICE, type Actor } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import type { Clock } from '../../time/clock';
import { withRegistry } from '../changes/lock';
import type { ClerkChange } from '../people/record-decision';
import type { Card } from './card';
import { closeCard, closeDueCards, reopenCard } from './closing';
import { addCard, correctCard, type AddOptions, type Corrected, type CorrectOptions } from './entry';
import { selectCards, within } from './queries';
import { searchCards, type CardQuery } from './search';
import type { CardPatch, CardValues } from './values';

export interface Cards {
  /** Also a card that is absent. */
  get(scope: Scope, guid: Guid): Promise<Card | undefined>;
  getMany(scope: Scope, guids: readonly string[]): Promise<Card[]>;
  search(scope: Scope, query: CardQuery, offset: number, limit: number): Promise<Card[]>;
  /** The present cards, some at a time, as they all stood at one moment. */
  readAll(scope: Scope, lpuId: number | undefined, onChunk: (cards: Card[]) => Promise<void>): Promise<void>;
  /** The card joins a person by the same rules as an imported one. It is refused if the patient has one in that ЛПУ. */
  add(scope: Scope, actor: Actor, values: CardValues, options?: AddOptions): Promise<Card>;
  correct(scope: Scope, actor: Actor, guid: Guid, patch: CardPatch, options?: CorrectOptions): Promise<Corrected>;
  close(scope: Scope, actor: Actor, guid: Guid, reason: string): Promise<void>;
  reopen(scope: Scope, actor: Actor, guid: Guid, reason: string | undefined): Promise<unknown>;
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

export function createCards({ db, bulk, staffLog, clock }: Dependencies): Cards {
  const today = (): string => clock.dayOf(new Date());
  const changeBy = (scope: Scope, actor: Actor): ClerkChange => ({ scope, actor, staffLog, today: today() });

  return {
    get: async (scope, guid) => (await within(scope, selectCards(db)).where({ guid }))[0],
    getMany: async (scope, guids) => within(scope, selectCards(db)).whereRaw('guid = any(?)', [[...guids]]),
    search: (scope, query, offset, limit) => searchCards(db, scope, query, offset, limit),

    readAll: (scope, lpuId, onChunk) =>
      inSnapshot(bulk, async (trx) => {
        const query = within(scope, selectCards(trx)).whereNull('absent').orderBy(['lpu_id', 'guid']);
        if (lpuId !== undefined) query.where('lpu_id', lpuId);
        for await (const cards of inChunks<Card>(trx, query.toQuery(), 1000)) await onChunk(cards);
      }),

    add: (scope, actor, values, options = {}) =>
      withRegistry(db, (trx) => addCard(trx, changeBy(scope, actor), values, options)),
    correct: (scope, actor, guid, patch, options = {}) =>
      withRegistry(db, (trx) => correctCard(trx, changeBy(scope, actor), guid, patch, options)),
    close: (scope, actor, guid, reason) => closeCard(db, changeBy(scope, actor), guid, reason),
    reopen: (scope, actor, guid, reason) => reopenCard(db, changeBy(scope, actor), guid, reason),
    closeDue: () => closeDueCards({ quick: db, bulk }, { actor: THE_SERVICE, staffLog, today: today() }),
  };
}
