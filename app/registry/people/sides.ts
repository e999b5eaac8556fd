import { identityIn, type Card } from '../cards/card';
import { differences, traitsOf, type Identity, type RuleContext, type Traits } from '../rules/compare';
import { clerkDecisions, type DecidedCard } from '../rules/decisions';
import { groupIntoPeople } from '../rules/grouping';

export type IdentifiedCard = Pick<Card, keyof Identity | 'guid' | 'statedPerson'>;

export function onSide(side: DecidedCard['side'], cards: readonly IdentifiedCard[]): DecidedCard[] {
  return cards.map((card) => ({ guid: card.guid, side, identity: identityIn(card) }));
}

/** Of `cards`, those that would be one person with `anchor` if no clerk had decided anything. */
export function linkedWithoutClerks<Item extends IdentifiedCard>(
  anchor: Item,
  cards: readonly Item[],
  context: RuleContext,
): Item[] {
  const members = cards.map((card) => ({
    card,
    guid: card.guid,
    statedPerson: card.statedPerson,
    traits: traitsOf(card, context),
  }));
  const groups = groupIntoPeople(members, clerkDecisions([], context), ({ statedPerson }) =>
    statedPerson ? [statedPerson] : [],
  );
  const own = groups.find((group) => group.some(({ guid }) => guid === anchor.guid));
  return own?.map(({ card }) => card) ?? [anchor];
}

/** The card of `cards` that differs least from any of `others`. */
export function closestTo<Item extends IdentifiedCard>(
  others: readonly IdentifiedCard[],
  cards: readonly Item[],
  context: RuleContext,
): Item | undefined {
  const traits = (card: IdentifiedCard): Traits => traitsOf(card, context);
  const targets = others.map(traits);
  const distance = (card: Item): number => Math.min(...targets.map((other) => differences(traits(card), other).length));
  return cards.toSorted((one, other) => distance(one) - distance(other))[0];
}

/**
 * A merge ties the two chosen cards, each with the cards that are linked to it anyway. The people's other cards come
 * along only through their own decisions, so that each decision can later be undone alone.
 */
export function sidesOfMerge<Item extends IdentifiedCard>(
  into: { anchor: Item; cards: readonly Item[] },
  from: { anchor: Item; cards: readonly Item[] },
  context: RuleContext,
): DecidedCard[] {
  const left = linkedWithoutClerks(into.anchor, into.cards, context);
  const right = linkedWithoutClerks(from.anchor, from.cards, context);
  const seen = [...into.cards, ...from.cards].filter((card) => !left.includes(card) && !right.includes(card));
  return [...onSide('left', left), ...onSide('right', right), ...onSide('seen', seen)];
}
