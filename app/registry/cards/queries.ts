import type { Knex } from 'knex';
import { inScope, type Scope } from '../../access/scope';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { StoredCard } from './card';

export function cardsWithin(db: Knex, { lpuIds }: Scope): Knex.QueryBuilder<StoredCard, StoredCard[]> {
  const query = db<StoredCard, StoredCard[]>('cards');
  return lpuIds ? query.whereRaw('lpu_id = any(?)', [[...lpuIds]]) : query;
}

/** A card outside the scope is refused just as one that does not exist. */
export async function presentCard(db: Knex, scope: Scope, guid: string): Promise<StoredCard> {
  const card = await cardsWithin(db, scope).where('guid', guid).whereNull('absent').first();
  if (!card) throw new InputError(message('change.noSuchCard'));
  return card;
}

/** All the present cards of a person, whatever the caller's scope: open ones first. */
export async function cardsOfPerson(db: Knex, person: string): Promise<StoredCard[]> {
  return db('cards')
    .where('person_guid', person)
    .whereNull('absent')
    .orderByRaw('closed or closed_by_clerk, lpu_id, guid');
}

export function refuseBeyondScope(scope: Scope, cards: readonly Pick<StoredCard, 'lpu_id'>[]): void {
  if (!cards.every((card) => inScope(scope, card.lpu_id))) throw new InputError(message('change.beyondYourHosts'));
}
