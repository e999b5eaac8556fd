import type { Knex } from 'knex';
import type { Scope } from '../../access/scope';
import type { Actor, StaffAction } from '../../history/staff-actions';
import type { StaffLog } from '../../history/staff-log';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import { cardEvent } from '../cards/staff-events';
import { cardsByGuid, refuseBeyondScope, selectCards } from '../cards/queries';
import { editCards } from '../changes';
import { editCard } from '../rules/edits';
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

/** The cards that the decisions name, each once. */
export async function cardsOfDecisions(db: Knex, ids: number[]): Promise<Card[]> {
  return selectCards(db)
    .whereIn('guid', db('decision_cards').whereIn('decision_id', ids).select('card'))
    .orderBy('guid');
}

/** Works out the cards' people again, and logs what became of each card. */
export async function regroupDecided(
  trx: Knex.Transaction,
  { actor, staffLog, today }: ClerkChange,
  action: StaffAction,
  before: Card[],
  leaving: Guid[],
): Promise<void> {
  const edits = before.map((card) => editCard(card, {}, { regroup: true, leaving: leaving.includes(card.guid) }));
  await editCards(trx, { actor, today }, edits);
  const after = await cardsByGuid(
    trx,
    before.map(({ guid }) => guid),
  );
  const events = before.map((card) => {
    const [from, to] = [card.person, after.get(card.guid)?.person ?? null];
    return cardEvent(action, card, { changes: from === to ? undefined : { person_guid: { from, to } } });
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
