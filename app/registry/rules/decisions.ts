import { indexBy } from '../../collections/group-by';
import type { Guid } from '../../identifiers/guid';
import type { Card } from '../cards/card';
import {
  agree,
  alike,
  type Compared,
  conflict,
  differences,
  isStillAbout,
  traitsOf,
  type Identity,
  type RuleContext,
  type Traits,
} from './compare';

/** `split` is a "not the same" that also says who leaves: the cards on the right do not belong to the person. */
export type DecisionKind = 'same' | 'not_same' | 'split';

/** A card as the clerk saw it. */
export interface DecidedCard {
  guid: Guid;
  /** A `seen` card was on the page of a merge, but belonged to a side only through another decision. */
  side: 'left' | 'right' | 'seen';
  /** `null` if it is not known what the clerk saw. */
  identity: Identity | null;
  /** The card has been rewritten into another human since, who may well resemble the one whom the clerk saw. */
  setAside?: boolean;
}

export interface ClerkDecision {
  id: number;
  kind: DecisionKind;
  cards: DecidedCard[];
}

/** Answers what the clerks' standing decisions say about cards. */
export interface ClerkDecisions {
  /** The decisions that name the card. */
  about(card: Guid): readonly ClerkDecision[];
  /** A clerk has said that some card of one list is not the same person as some card of the other. */
  separate(one: readonly { guid: Guid }[], other: readonly { guid: Guid }[]): boolean;
  /** A clerk has said that the two cards are one person. */
  unite(one: Guid, other: Guid): boolean;
  /** A clerk has seen how the two cards differ, and has still said that they are one person. */
  confirm(one: Compared<Pick<Card, 'guid'>>, other: Compared<Pick<Card, 'guid'>>): boolean;
}

export function sideOf(decision: ClerkDecision, card: Guid): DecidedCard['side'] | undefined {
  return decision.cards.find(({ guid }) => guid === card)?.side;
}

/** The cards that a "not the same" or a split keeps away from this one. */
export function opponentsOf(decision: ClerkDecision, card: Guid): Guid[] {
  const side = decision.kind === 'same' ? undefined : sideOf(decision, card);
  return side ? decision.cards.filter((other) => other.side !== side).map(({ guid }) => guid) : [];
}

/**
 * A merge is about humans, and so leaves out a card that has since been rewritten into someone whom the clerk did not
 * see. The card is part of it again if it returns to what it was.
 */
export function withoutRewritten(
  decision: ClerkDecision,
  cardOf: (guid: Guid) => Identity | undefined,
  context: RuleContext,
): ClerkDecision {
  if (decision.kind !== 'same') return decision;
  const seen = decision.cards.flatMap(({ identity }) => (identity ? traitsOf(identity, context) : []));
  const cards = decision.cards.filter(({ guid, identity, setAside = false }) => {
    const card = cardOf(guid);
    if (!card || !identity || isStillAbout(card, identity, setAside, context)) return true;
    const traits = traitsOf(card, context);
    return seen.some((other) => alike(traits, other));
  });
  return { ...decision, cards };
}

export function clerkDecisions(decisions: readonly ClerkDecision[], context: RuleContext): ClerkDecisions {
  const byCard = indexBy(decisions, ({ cards }) => cards.map(({ guid }) => guid));
  const about = (card: Guid): ClerkDecision[] => byCard.get(card) ?? [];
  const merges = decisions.filter(({ kind }) => kind === 'same');

  /** What the clerk saw of this card, unless it has since become someone else, or of a card that it agrees with. */
  function seenAs(card: Compared<Pick<Card, 'guid'>>, decision: ClerkDecision): Traits[] {
    return decision.cards.flatMap(({ guid, identity }) => {
      const seen = identity && traitsOf(identity, context);
      return seen && (guid === card.guid ? !conflict(card.traits, seen) : agree(card.traits, seen)) ? [seen] : [];
    });
  }

  return {
    about,
    unite: (one, other) => about(one).some((decision) => decision.kind === 'same' && sideOf(decision, other)),
    separate(one, other) {
      const opponents = one.flatMap(({ guid }) => about(guid).flatMap((decision) => opponentsOf(decision, guid)));
      return opponents.length > 0 && other.some(({ guid }) => opponents.includes(guid));
    },
    confirm(one, other) {
      const ways = differences(one.traits, other.traits).filter((way) => way !== 'enp');
      const wereSeen = (left: Traits, right: Traits): boolean =>
        ways.every((way) => differences(left, right).includes(way));
      return merges.some((decision) =>
        seenAs(one, decision).some((left) => seenAs(other, decision).some((right) => wereSeen(left, right))),
      );
    },
  };
}
