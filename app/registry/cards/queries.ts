import type { Knex } from 'knex';
import { inScope, type Scope } from '../../access/scope';
import type { Guid } from '../../identifiers/guid';
import { message } from '../../messages';
import { InputError } from '../../messages/errors';
import type { RuleContext } from '../rules/compare';
import { CARD_COLUMNS, type Card } from './card';

/** A clerk's closing counts from the moment that it is entered, also while it waits for the registry to be free. */
const CLOSED_BY_CLERK = `(closed_by_clerk or guid = any(array(
  select coalesce((select replaced_by from cards where guid = card), card) from pending_closings)))`;

export const IS_CLOSED = `(closed or ${CLOSED_BY_CLERK})`;

/** The expressions of the index `cards_name`, which ends with the birthday. */
export const NAME_PARTS = [
  'coalesce(family_key, name_key)',
  "coalesce(name_key, '')",
  "coalesce(patronymic_key, '')",
] as const;

/** A query for whole cards. Its conditions go by the names of the columns. */
export function selectCards(db: Knex): Knex.QueryBuilder<object, Card[]> {
  return db('cards').select({ ...CARD_COLUMNS, closedByClerk: db.raw(CLOSED_BY_CLERK) }) as Knex.QueryBuilder;
}

export function within<Query extends Knex.QueryBuilder>({ lpuIds }: Scope, query: Query): Query {
  if (lpuIds) query.whereRaw('lpu_id = any(?)', [[...lpuIds]]);
  return query;
}

export async function cardsByGuid(db: Knex, guids: Iterable<string>): Promise<Map<Guid, Card>> {
  const wanted = [...guids];
  const cards = wanted.length > 0 ? await selectCards(db).whereRaw('guid = any(?)', [wanted]) : [];
  return new Map(cards.map((card) => [card.guid, card]));
}

/** The card, or the one that has replaced it. One outside the scope is refused just as one that does not exist. */
export async function presentCard(db: Knex, scope: Scope, guid: string): Promise<Card> {
  const current = db('cards').where('guid', guid).select(db.raw('coalesce(replaced_by, guid)'));
  const [card] = await within(scope, selectCards(db)).where('guid', current).whereNull('absent');
  if (!card) throw new InputError(message('change.noSuchCard'));
  return card;
}

export const OPEN_FIRST = `${IS_CLOSED}, lpu_id, guid`;

/** All the present cards of a person, whatever the caller's scope: open ones first. */
export async function cardsOfPerson(db: Knex, person: string): Promise<Card[]> {
  return selectCards(db).where('person_guid', person).whereNull('absent').orderByRaw(OPEN_FIRST);
}

export function refuseBeyondScope(scope: Scope, cards: readonly Pick<Card, 'lpuId'>[]): void {
  if (!cards.every((card) => inScope(scope, card.lpuId))) throw new InputError(message('change.beyondYourHosts'));
}

export async function loadRuleContext(db: Knex, today: string): Promise<RuleContext> {
  return { today, common: new Set(await db('common_numbers').pluck('number')) };
}
