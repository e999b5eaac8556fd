import type { Knex } from 'knex';
import type { Scope } from '../../access/scope';
import type { Actor, StaffAction } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import { cardOf, type StoredCard } from '../cards/card';
import { cardEvent } from '../cards/staff-events';
import { refuseBeyondScope } from '../cards/queries';
import { changeRegistry } from '../changes';
import { addDecidedCards } from '../changes/related';
import type { DecidedCard, DecisionKind } from '../rules/decisions';
import { insertDecision } from './decision-table';

/** Who changes the registry, within which limit, and on which day. */
export interface ClerkChange {
  scope: Scope;
  actor: Actor;
  staffLog: StaffLog;
  today: string;
}

const ACTIONS: Record<DecisionKind, StaffAction> = {
  same: 'person.merge',
  not_same: 'person.split',
  split: 'card.move',
};

export function cardsOfDecisions(
  db: Knex,
  ids: number[],
): Promise<(StoredCard & { decision_id: number; side: string })[]> {
  return db('decision_cards')
    .join('cards', 'cards.guid', 'card')
    .whereIn('decision_id', ids)
    .orderBy('guid')
    .select('cards.*', 'decision_id', 'side');
}

/** Works out the cards' people again, and logs what became of each card. */
export async function regroupDecided(
  trx: Knex.Transaction,
  { actor, staffLog, today }: ClerkChange,
  action: StaffAction,
  before: StoredCard[],
  leaving: Guid[],
): Promise<void> {
  const guids = before.map(({ guid }) => guid);
  await changeRegistry(trx, { actor, today }, () => addDecidedCards(trx, guids, leaving));
  const formerPerson = new Map(before.map((card) => [card.guid, card.person_guid]));
  const events = (await trx('cards').whereIn('guid', guids)).map((card) => {
    const from = formerPerson.get(card.guid) ?? null;
    const changes = from === card.person_guid ? undefined : { person_guid: { from, to: card.person_guid } };
    return cardEvent(action, cardOf(card), { changes });
  });
  await staffLog.record(trx, actor, ...events);
}

/** Stores a decision and puts it into effect. It is refused if it, or one that it overrules, reaches past the scope. */
export async function recordDecision(
  trx: Knex.Transaction,
  change: ClerkChange,
  kind: DecisionKind,
  sides: DecidedCard[],
): Promise<void> {
  const id = await insertDecision(trx, { kind, actor: change.actor.name }, sides);
  const overruled = await trx('decisions').where('overruled_by', id).pluck('id');
  const cards = await cardsOfDecisions(trx, [id, ...overruled]);
  refuseBeyondScope(change.scope, cards);
  const leaving = kind === 'split' ? sides.filter(({ side }) => side === 'right').map(({ guid }) => guid) : [];
  await regroupDecided(trx, change, ACTIONS[kind], cards, leaving);
}
