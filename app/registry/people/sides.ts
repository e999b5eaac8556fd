import type { StoredCard } from '../cards/card';
import { differences, traitsOf, type Identity, type RuleContext, type Traits } from '../rules/compare';
import { clerkDecisions, type DecidedCard } from '../rules/decisions';
import { groupIntoPeople } from '../rules/grouping';

export type IdentifiedCard = Pick<
  StoredCard,
  'guid' | 'birthday' | 'family_key' | 'name_key' | 'patronymic_key' | 'numbers' | 'stated_person'
>;

export function identityIn(card: IdentifiedCard): Identity {
  return {
    birthday: card.birthday,
    family: card.family_key,
    name: card.name_key,
    patronymic: card.patronymic_key,
    numbers: card.numbers,
  };
}

export function onSide(side: DecidedCard['side'], cards: readonly IdentifiedCard[]): DecidedCard[] {
  return cards.map((card) => ({ guid: card.guid, side, identity: identityIn(card) }));
}

/** Of `cards`, those that would be one person with `anchor` if no clerk had decided anything. */
export function linkedWithoutClerks<Card extends IdentifiedCard>(
  anchor: Card,
  cards: readonly Card[],
  context: RuleContext,
): Card[] {
  const members = cards.map((card) => ({
    card,
    guid: card.guid,
    statedPerson: card.stated_person,
    traits: traitsOf(identityIn(card), context),
  }));
  const groups = groupIntoPeople(members, clerkDecisions([], context), ({ statedPerson }) =>
    statedPerson ? [statedPerson] : [],
  );
  const own = groups.find((group) => group.some(({ guid }) => guid === anchor.guid));
  return own?.map(({ card }) => card) ?? [anchor];
}

/** The card of `cards` that differs least from any of `others`. */
export function closestTo<Card extends IdentifiedCard>(
  others: readonly IdentifiedCard[],
  cards: readonly Card[],
  context: RuleContext,
): Card | undefined {
  const traits = (card: IdentifiedCard): Traits => traitsOf(identityIn(card), context);
  const targets = others.map(traits);
  const distance = (card: Card): number => Math.min(...targets.map((other) => differences(traits(card), other).length));
  return cards.toSorted((one, other) => distance(one) - distance(other))[0];
}

/**
 * A merge ties the two chosen cards, each with the cards that are linked to it anyway. The people's other cards come
 * along only through their own decisions, so that each decision can later be undone alone.
 */
export function sidesOfMerge<Card extends IdentifiedCard>(
  into: { anchor: Card; cards: readonly Card[] },
  from: { anchor: Card; cards: readonly Card[] },
  context: RuleContext,
): DecidedCard[] {
  const left = linkedWithoutClerks(into.anchor, into.cards, context);
  const right = linkedWithoutClerks(from.anchor, from.cards, context);
  const seen = [...into.cards, ...from.cards].filter((card) => !left.includes(card) && !right.includes(card));
  return [...onSide('left', left), ...onSide('right', right), ...onSide('seen', seen)];
}
